"""Networks through the service."""

import asyncio
import json
from itertools import pairwise

import numpy as np
import pytest

from fuzzyfreight import AsyncClient, Cancelled, InvalidInput, Network
from fuzzyfreight.v1 import service_pb2 as pb
from fuzzyfreight_workers import solve
from tests.support.plain import refusal
from tests.support.problems import CROSS_DOCK, CROSS_DOCK_VALUE, TOWNS_VALUE, cross_dock, towns
from tests.support.stack import Stack, run_command


def test_both_clients_give_the_solution_that_solving_in_process_gives(stack, client):
    async def solve_async():
        async with AsyncClient(stack.address) as waiting:
            return await waiting.solve(cross_dock())

    solution = client.solve(cross_dock())
    assert (solution.status, solution.value) == ("optimal", CROSS_DOCK_VALUE)
    assert solution == asyncio.run(solve_async()) == solve(cross_dock())


def test_a_networks_file_is_solved(stub):
    responses = stub.Solve(pb.SolveRequest(problem_json=json.dumps(CROSS_DOCK), as_json=True))
    document = json.loads("".join(response.solution_json for response in responses))
    assert (document["value"], document["cost_breakdown"]["handling"]) == (CROSS_DOCK_VALUE, 40)


@pytest.mark.slow
def test_a_large_network_is_uploaded_changed_and_downloaded(client):
    stores = [f"store number {number}" for number in range(30_000)]
    lanes = {"source": ["Mill", *["Hub"] * len(stores)], "destination": ["Hub", *stores], "cost": np.full(30_001, 2.0)}
    demand = {"destination": stores, "demand": np.ones(len(stores))}
    job = client.submit(Network(supply=[{"source": "Mill", "supply": 10**6}], demand=demand, lanes=lanes))
    changed = job.what_if(lanes=[{"source": "Mill", "destination": "Hub", "cost": 1}])
    assert (job.result().value, changed.result().value) == (120_000, 90_000)
    assert changed.problem().to_json()["lanes"][:2] == [
        {"source": "Mill", "destination": "Hub", "cost": 1},
        {"source": "Hub", "destination": "store number 0", "cost": 2},
    ]


def test_a_batch_may_mix_networks_and_problems(client):
    values = {result.index: result.solution.value for result in client.solve_batch([cross_dock(), towns()] * 2)}
    assert values == dict(enumerate([CROSS_DOCK_VALUE, TOWNS_VALUE] * 2))


def test_a_comparison_names_the_column_that_rules_out_the_papers_methods(client):
    lines = {line.method: line for line in client.compare(cross_dock(), methods=["exact", "vogel"])}
    assert lines["exact"].solution.value == CROSS_DOCK_VALUE
    assert "sites.capacity" in lines["vogel"].reason
    with pytest.raises(InvalidInput, match=r"sites\.capacity"):
        client.submit(cross_dock(), method="vogel")


def test_what_ifs_chain_and_say_what_moved(client):
    less = client.submit(cross_dock()).what_if(demand={"Ely": 30})
    assert less.result().value == CROSS_DOCK_VALUE - 10 * 6
    assert [(move.source, move.destination, move.after) for move in less.result().moved] == [("Mill", "Ely", 0)]
    direct = less.what_if(lanes=[{"source": "Hub", "destination": "Ely", "cost": None}])
    assert direct.result().value == 50 * 2.5 + 30 * 6


def test_too_many_lanes_are_refused_without_being_made(stub):
    document = {
        "periods": [f"W{week}" for week in range(1000)],
        "sites": [{"name": f"{site}", "group": "all"} for site in range(3000)],
        "supply": [{"source": "0", "supply": 1}],
        "demand": [{"destination": "1", "demand": 1}],
        "lanes": [{"source": "all", "destination": "all", "cost": 1}],
    }
    refused = refusal(stub.SubmitJob, pb.SubmitJobRequest(problem_json=json.dumps(document)), timeout=30)
    assert (refused.reason, refused.fields) == ("INVALID_INPUT", ["lanes"])


def test_a_cycle_that_the_solver_finds_to_gain_money_is_bad_input(stack, client, tmp_path):
    loop = [{"source": "Bath", "destination": "Ely", "cost": -2}, {"source": "Ely", "destination": "Bath", "cost": 1}]
    network = cross_dock(lanes=CROSS_DOCK["lanes"] + loop)
    with pytest.raises(InvalidInput, match=r"Bath.*Ely|Ely.*Bath"):
        client.solve(network)
    assert isinstance(next(client.solve_batch([network])).error, InvalidInput)
    (tmp_path / "loop.json").write_text(json.dumps(network.to_json()))
    result = run_command("solve", tmp_path / "loop.json", server=stack.address)
    assert (result.returncode, "cycle" in result.stderr) == (2, True)


def hard_design(depots=60, stores=300):
    """Facility location with tight capacities and single sourcing, which no search proves in a test's time."""
    random = np.random.default_rng(0)
    needs = random.integers(5, 36, stores).tolist()
    places = [{"latitude": 50 + 5 * random.random(), "longitude": 5 * random.random()} for _ in range(depots + stores)]
    sites = [{"name": f"depot {n}", "group": "depots", "fixed_cost": 3000 + 10 * n} for n in range(depots)]
    sites += [{"name": f"store {n}", "group": "stores", "single_source": True} for n in range(stores)]
    return Network(
        sites=[site | place for site, place in zip(sites, places, strict=True)],
        supply=[{"source": f"depot {n}", "supply": 3 * sum(needs) // depots} for n in range(depots)],
        demand=[{"destination": f"store {n}", "demand": need} for n, need in enumerate(needs)],
        lanes=[{"source": "depots", "destination": "stores", "cost_per_km": 0.05}],
    )


@pytest.mark.slow
def test_a_design_streams_its_plans_keeps_a_short_lease_and_stops_when_cancelled(tmp_path):
    with Stack(tmp_path, lease_seconds=2).start() as stack, stack.client() as client:
        job, reports = client.submit(hard_design(), time_limit=200), []
        for event in job.events():
            if event.progress and event.progress.value is not None and event.progress.bound is not None:
                reports.append(event.progress)
                if event.progress.elapsed > 5:
                    break
        assert all(later.value <= earlier.value for earlier, later in pairwise(reports))
        assert all(report.bound <= reports[-1].value for report in reports)
        assert job.cancel().attempts == 1
        assert client.submit(towns()).result(timeout=30).value == TOWNS_VALUE  # so the only process is free again
        with pytest.raises(Cancelled):
            job.result()
