"""Describes the keys of the JSON that the commands print, and of the problem file."""

import json
from pathlib import Path

from fuzzyfreight import load, save
from tests.compatibility.surface import list_keys
from tests.support.stack import run_command

PROBLEMS = Path(__file__).parent / "data" / "problems"
SOLVES = [
    "solve towns.json",
    "solve towns.json --method north-west --improve --trace",
    "solve towns.json --cost-range 2 --budget 750 --service-level 0.6",
    "solve towns.json --method fully-fuzzy",
    "solve towns.json --method absolute-point",
    "solve judged.json --method ahp-least-cost --trace",
    "solve lanes.json --pareto",
    "solve infeasible.json",
    "compare towns.json",
]


def describe_json(stack):
    def run(*words):
        result = run_command(*words, "--json", server=stack.address)
        assert result.returncode in (0, 1), result.stderr  # 1 is for an infeasible problem
        return json.loads(result.stdout)

    documents = {"methods": run("methods")}
    for line in SOLVES:
        documents[line] = run(*(PROBLEMS / word if word.endswith(".json") else word for word in line.split()))
    for file in sorted(PROBLEMS.iterdir()):
        documents[f"check {file.name}"] = run("check", file)
        save(load(file), stack.folder / file.name)
        documents[f"save {file.name}"] = json.loads((stack.folder / file.name).read_text())

    changes = stack.folder / "changes.json"
    changes.write_text(json.dumps({"demand": {"Ely": 80}}))
    with stack.client() as client:
        job = client.submit(load(PROBLEMS / "towns.json"))
        job.result()
    documents["jobs show"] = run("jobs", "show", job.id)
    documents["jobs what-if"] = run("jobs", "what-if", job.id, changes)
    documents["jobs list"] = run("jobs", "list")
    return {f"{name}: {key}": {} for name, document in documents.items() for key in list_keys(document)}
