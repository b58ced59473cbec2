"""The `worker` command. It imports little until it runs, since `--help` loads every command."""

from typing import Annotated

import typer

RedisUrl = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        help="redis://, rediss://, unix:// or redis+sentinel://HOST:PORT,HOST:PORT/NAME. "
        "Also FUZZYFREIGHT_REDIS_URL, which keeps a password out of `ps`.",
        show_default="redis://127.0.0.1:6379/0",
    ),
]
Concurrency = Annotated[
    int | None, typer.Option(help="How many jobs to solve at once, each in a process.", show_default="one a core")
]
Check = Annotated[
    bool, typer.Option("--check", help="Start nothing: exit 0 if one is already running on this host and is healthy.")
]


def worker(redis_url: RedisUrl = None, concurrency: Concurrency = None, check: Check = False) -> None:
    """Solve queued jobs until stopped. SIGTERM lets the running ones finish."""
    from fuzzyfreight_workers.jobs import logs
    from fuzzyfreight_workers.jobs.settings import WorkerSettings
    from fuzzyfreight_workers.jobs.survey import check_health

    settings = WorkerSettings.load(redis_url=redis_url, concurrency=concurrency)
    if check:
        check_health(settings, "worker")
        return
    logs.configure(settings)

    from fuzzyfreight_workers.jobs.app import run_worker

    raise typer.Exit(run_worker(settings))
