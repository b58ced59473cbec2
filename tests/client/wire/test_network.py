from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import Allocations, Duals, InvalidInput, Network, Problem, Progress, Records, Risk, Solution, Status
from fuzzyfreight._model.names import ByName, Labels, Names
from fuzzyfreight._model.schema import TABLES
from fuzzyfreight._results.analysis import Moves
from fuzzyfreight._wire.network import network_from_bytes, network_from_proto, network_to_pieces
from fuzzyfreight._wire.problem import problem_from_bytes, problem_to_bytes
from fuzzyfreight._wire.progress import progress_from_proto, progress_to_proto
from fuzzyfreight._wire.solution import solution_from_parts, solution_to_parts
from fuzzyfreight.v1 import network_pb2, problem_pb2
from tests.client.model.samples import FULL_NETWORK

UNKNOWN_FIELD_99 = b"\x98\x06\x01"


def write_by_hand():
    def write(table, record):
        fuzzy = [key for key, cell in record.items() if TABLES[table][key].kind == "fuzzy" and type(cell) is not dict]
        return record | {key: {"points": np.atleast_1d(record[key])} for key in fuzzy}

    tables = {table: [write(table, record) for record in FULL_NETWORK[table]] for table in TABLES}
    return network_pb2.Network(periods=FULL_NETWORK["periods"], **tables)


def pack():
    return network_pb2.Network.FromString(b"".join(network_to_pieces(Network(**FULL_NETWORK))))


@pytest.mark.parametrize("write", [write_by_hand, pack])
def test_every_column_survives_the_wire_and_zero_is_not_absent(write):
    assert network_from_bytes(write().SerializeToString()).to_json() == FULL_NETWORK


def test_penalties_for_some_places_survive_the_wire():
    problem = Problem(costs=[[1, 2]], supply=[9], demand=[3, 4], overstock_costs=[None, 0], top_up_costs=[[1, 2, 4]])
    assert problem_from_bytes(problem_to_bytes(problem)).to_json()["overstock_costs"] == [None, 0]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda m: setattr(m.packed[0], "name", "site"), "did you mean 'sites'"),
        (lambda m: m.sites.add(name="Mill"), "sites is given twice"),
        (lambda m: m.packed[0].columns.append(m.packed[0].columns[0]), "a column is given twice"),
        (lambda m: setattr(m.packed[0].columns[0], "indices", b"abc"), "4-byte indices"),
        (lambda m: m.packed[0].columns[0].names.pop(), r"sites.name.indices\[3\]"),
        (lambda m: m.packed[0].columns[0].names.__setitem__(1, "Mill"), r"sites\[1\]: Mill: this row is listed twice"),
        (lambda m: setattr(m.packed[0].columns[2].numbers, "absent", b"a"), "a byte for each"),
        (lambda m: setattr(m.packed[1].columns[0], "name", "colour"), "not a column of products"),
        (
            lambda m: m.packed[4].columns[5].MergeFromString(UNKNOWN_FIELD_99),
            r"packed\[4\].columns\[5\]: field number 99",
        ),
    ],
)
def test_a_malformed_packed_table_is_refused(spoil, words):
    spoil(message := pack())
    with pytest.raises(InvalidInput, match=words):
        network_from_proto(message)


def test_an_unknown_field_is_found_in_a_long_list():
    numbers = {"values": [{"points": [1]}] * 100}
    message = problem_pb2.Problem(supply={"values": [{"points": [1]}]}, demand=numbers, objectives=[{"costs": numbers}])
    assert problem_from_bytes(message.SerializeToString()).shape == (1, 100)
    message.objectives[0].costs.values[77].MergeFromString(UNKNOWN_FIELD_99)
    with pytest.raises(InvalidInput, match=r"problem.objectives\[0\].costs.values\[77\]: field number 99"):
        problem_from_bytes(message.SerializeToString())


def test_too_many_points_are_refused_by_their_lane():
    problem = Problem(costs=[[1, list(range(1025))]], supply={"Leeds": 9}, demand={"Bath": 3, "Ely": 4})
    with pytest.raises(InvalidInput, match=r"costs\[0\]\[1\]: Leeds to Ely: has more points than the limit of 1,024"):
        problem_from_bytes(problem_to_bytes(problem))


def make_solution(count):
    sites, rows = Names.of(f"{'店' * 30} {place}" for place in range(count)), np.arange(count)
    site, figures = Labels(sites, rows[::-1]), np.where(rows % 3, rows / 7, np.nan)
    when = {"product": Labels(sites, rows), "period": Labels(Names.of(["W1", "W2"]), rows % 3 - 1)}
    shipments = Allocations(sites, sites, rows, rows[::-1], rows + 0.5, details=Records(**when, trucks=rows % 4))
    by_site = ByName(sites, rows / 2)
    return Solution(
        status=Status.FEASIBLE,
        method="exact",
        ranking="expected",
        minimises="cost",
        value=8.0,
        bound=9.0,
        maximised=True,
        proof="branch-and-bound",
        cost_breakdown={"shipping": 8.0, "fixed": 0.0},
        allocations=shipments,
        surplus=ByName(sites, rows / 2, sparse=True),
        shortage=ByName(sites, rows * 0.0, sparse=True),
        open_sites=sites.all[1:],
        unmet=Records(site=site, **when, quantity=rows),
        stock=Records(site=site.take(slice(0)), quantity=rows[:0]),
        lane_loads=Records(source=site, destination=site, load=rows, capacity=figures),
        site_loads=Records(site=site, stored=rows, storage_worth=figures),
        duals=Duals(
            by_site,
            by_site,
            Records(source=site, worth=figures),
            Records(destination=site, worth=rows),
            Records(source=site, destination=site, **when, worth=rows),
        ),
        risk=Risk(fill_rate=0.5, saving=0.0, demand=Records(destination=site, planned=rows, credibility=figures)),
        moved=Moves(shipments, shipments),
    )


def test_a_networks_solution_survives_json():
    solution = replace(make_solution(5), job_id="j1")
    document = solution.to_json()
    assert (document["gap"], document["job_id"], document["lane_loads"][0]["capacity"]) == (1, "j1", None)
    assert (solution.allocations[2].period, solution.unmet[2].period, solution.moved[2].period) == ("W2",) * 3
    assert Solution.from_json(document) == solution
    assert Solution.from_json(document | {"unmet": document["unmet"][2:3]}).unmet.column("period").names.all == (
        "W1",
        "W2",
    )
    assert Solution.from_json(document).to_json() == document


def test_a_large_networks_solution_travels_in_parts_under_a_mebibyte():
    solution = make_solution(12_000)
    parts = list(solution_to_parts(solution))
    assert max(part.ByteSize() for part in parts) < 2**20
    received = solution_from_parts(parts)
    assert received.to_json() == solution.to_json()
    assert list(received.stock.columns) == ["site", "quantity"]


def test_progress_carries_a_plan_only_if_that_is_small():
    small = Progress("cost-range", value=0.0, solution=make_solution(5))
    assert progress_from_proto(progress_to_proto(small)) == small
    large = progress_from_proto(progress_to_proto(replace(small, solution=make_solution(6000))))
    assert (large.value, large.bound, large.solution) == (0, None, None)
