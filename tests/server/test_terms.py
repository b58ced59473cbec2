"""Over gRPC a message names fields, and on the command line flags."""

import ast
import json
import re
from pathlib import Path

import pytest

from fuzzyfreight import InvalidInput
from fuzzyfreight._model.options import OPTIONS
from fuzzyfreight._wording.terms import name_fields, name_flags
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_workers import solve
from tests.support.plain import refusal, towns_message, vector
from tests.support.problems import cross_dock, towns
from tests.support.stack import run_command

ROOT = Path(__file__).parents[2]
FLAG = re.compile(r"(?<![\w-])--[a-z]|`fuzzyfreight [a-z]")
CUT_OFF = cross_dock(sites=[{"name": "Hub", "capacity": 10}])


def list_texts(file):
    """The strings of a module, without its docstrings."""
    nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str) and n not in docstrings]


def test_every_flag_that_the_service_could_name_has_a_field():
    folders = [*(ROOT / "client/fuzzyfreight" / name for name in ("_fuzzy", "_model", "_wire")), ROOT / "workers"]
    files = [file for folder in folders for file in folder.rglob("*.py") if "jobs" not in file.parts]
    unsent = {"--network", *(option.metadata["help"] for option in OPTIONS.values())}  # the former only if it is given
    texts = [text for file in files for text in list_texts(file) if FLAG.search(text) and text not in unsent]
    assert len(texts) > 3
    assert [text for text in texts if FLAG.search(name_fields(text))] == []
    assert [name_flags(name_fields(text)) for text in texts] == texts


def test_refusals_name_fields(stub):
    for request, words in [
        ({"problem": towns_message(), "options": {"gamma": 0.5}}, 'options.ranking = "integral"'),
        ({"problem": towns_message(), "options": {"hedge": True}}, "options.shortage_cost"),
        ({"problem": towns_message(supply=vector([3, 1, 2], [80]))}, "sort each number's points"),
    ]:
        message = refusal(stub.SubmitJob, pb.SubmitJobRequest(**request)).message
        assert (words in message, "--" in message) == (True, False)
    batch = pb.SolveBatchRequest(items=[{"problem": towns_message()}], options={"hedge": True})
    assert "options.shortage_cost" in next(stub.SolveBatch(iter([batch]))).outcomes[0].error.violations[0].description
    quoted = refusal(stub.Solve, pb.SolveRequest(problem=towns_message(), options={"method": "--hedge"}))
    assert "--hedge" in quoted.message  # the caller's own text


def test_a_solutions_advice_names_a_field_on_the_wire_and_a_flag_in_python(stub, client):
    events = [response.event for response in stub.Solve(pb.SolveRequest(problem_json=json.dumps(CUT_OFF.to_json())))]
    assert "options.best_effort" in events[-2].solution.summary.message
    assert "--best-effort" in client.solve(CUT_OFF).message == solve(CUT_OFF).message


def test_the_command_line_names_flags(stack, client, tmp_path):
    with pytest.raises(InvalidInput, match=r"options\.shortage_cost"):
        client.solve(towns(), hedge=True)
    (tmp_path / "towns.json").write_text(json.dumps(towns().to_json()))
    result = run_command("solve", tmp_path / "towns.json", "--hedge", server=stack.address)
    assert (result.returncode, "--shortage-cost" in result.stderr) == (2, True)
