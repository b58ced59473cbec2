"""Records a release for the tests beside this file: `python -m tests.compatibility.record VERSION`.

Run it on the released commit, with the `test` and `lint` extras. A record is what is out there: never change one.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from fuzzyfreight import load
from tests.compatibility.documents import PROBLEMS, describe_json
from tests.compatibility.surface import ROOT, describe_commands, describe_python, describe_settings
from tests.support.stack import Stack

JOBS = {
    "trace": ("towns.json", {"method": "north-west", "improve": True, "trace": True}),
    "risk": ("towns.json", {"cost_range": 2, "budget": 750, "service_level": 0.6}),
    "fully-fuzzy": ("towns.json", {"method": "fully-fuzzy"}),
    "ahp": ("judged.json", {"method": "ahp-least-cost"}),
    "pareto": ("lanes.json", {"pareto": True}),
    "infeasible": ("infeasible.json", {}),
}


def record(folder, scratch):
    folder.mkdir()
    write(folder / "python.json", describe_python())
    write(folder / "commands.json", describe_commands())
    write(folder / "settings.json", describe_settings())
    with Stack(scratch).start() as stack:
        write(folder / "keys.json", describe_json(stack))
    with Stack(scratch).start() as stack:
        record_jobs(folder, stack)
    buf = Path(sys.executable).with_name("buf")
    subprocess.run([buf, "build", "--exclude-source-info", "-o", folder / "protos.binpb"], cwd=ROOT, check=True)


def record_jobs(folder, stack):
    """Store each job twice: finished, and queued with no worker to take it."""

    def submit_all(client, state):
        jobs = {}
        for name, (file, options) in JOBS.items():
            jobs[name] = client.submit(load(PROBLEMS / file), request_id=f"{state} {name}", **options)
        return jobs

    with stack.client() as client, stack.store() as store:
        finished = submit_all(client, "finished")
        results = {name: job.result().to_json() for name, job in finished.items()}
        stack.worker.stop()
        submit_all(client, "queued")
        stack.gateway.stop()
        write(folder / "results.json", results)
        write(folder / "store.json", {key.decode(): dump(store, key) for key in store.scan_iter()})


def dump(store, key):
    """The command that rebuilds a key, less the key, with each byte as one Latin-1 character."""
    match store.type(key):
        case b"string":
            words = [b"SET", store.get(key)]
        case b"list":
            words = [b"RPUSH", *store.lrange(key, 0, -1)]
        case b"hash":
            words = [b"HSET", *(word for pair in store.hgetall(key).items() for word in pair)]
        case b"zset":
            pairs = store.zrange(key, 0, -1, withscores=True)
            words = [b"ZADD", *(word for member, score in pairs for word in (repr(score).encode(), member))]
        case other:
            raise ValueError(f"cannot record {key}, which is a {other}")
    return [word.decode("latin-1") for word in words]


def write(file, entries):
    """One entry a line, so that records can be searched and compared."""
    lines = [f"{json.dumps(name)}: {json.dumps(entries[name])}" for name in sorted(entries)]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        record(PROBLEMS.parent / sys.argv[1], scratch)
