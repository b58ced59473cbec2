"""A Celery worker whose one task does nothing: the floor under the service's overhead. Run with a Redis URL."""

import sys

from celery import Celery


def create_app(redis_url):
    app = Celery("bare", broker=redis_url, backend=redis_url)

    @app.task(name="nothing")
    def nothing():
        pass

    return app


if __name__ == "__main__":
    from celery.signals import worker_ready

    worker_ready.connect(lambda **_: print("worker ready", flush=True), weak=False)
    options = ["--concurrency", sys.argv[2], "--without-gossip", "--without-mingle", "--without-heartbeat"]
    create_app(sys.argv[1]).worker_main(["--quiet", "worker", *options])
