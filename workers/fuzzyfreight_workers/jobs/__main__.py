"""A worker that takes its settings from the environment alone, as the embedded stack starts it."""

from fuzzyfreight_workers.jobs import logs
from fuzzyfreight_workers.jobs.app import run_worker
from fuzzyfreight_workers.jobs.settings import WorkerSettings

if __name__ == "__main__":
    settings = WorkerSettings.load()
    logs.configure(settings)
    raise SystemExit(run_worker(settings, on_ready=lambda: print("ready", flush=True)))
