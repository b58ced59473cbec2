"""Whatever stands in any place of a document, the answer is a result or InvalidInput."""

import copy
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfreight import Changes, InvalidInput, Network, fit
from fuzzyfreight._model.documents import instance_from_json
from fuzzyfreight._wire.changes import changes_from_proto, changes_to_proto
from fuzzyfreight._wire.network import network_from_bytes, network_to_pieces
from tests.client.model.samples import FULL_NETWORK
from tests.client.model.test_documents import LANES, LISTS, TABLES, VIA_HUB

NETWORK = Network(**FULL_NETWORK)
GARBAGE = [
    *(None, True, 0, -1, 2.5, 10**400, 1e308, float("nan"), float("inf"), "", "Mill", "stores", "W1", "\udc80"),
    *([], [[]], [None], [1, 2], ["a"], [{}], {}, {"points": []}, {"source": []}, {"cost": [1]}, {1: 2}, b"x"),
    *(
        np.zeros(0),
        np.ones(2),
        np.ones((2, 2)),
        np.ones((2, 0)),
        np.array(1.0),
        np.array(["a", "b"]),
        np.array([True] * 2),
    ),
]


def list_places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from list_places(child)


def to_columns(document):
    def turn(records):
        return {key: [row.get(key) for row in records] for key in dict.fromkeys(key for row in records for key in row)}

    return {name: part if name == "periods" else turn(part) for name, part in document.items()}


def read(document):
    instance = instance_from_json(document)
    if isinstance(instance, Network):
        received = network_from_bytes(b"".join(network_to_pieces(instance)))
        assert (received.to_json(), received.warnings) == (instance.to_json(), instance.warnings)
    return instance.to_json(), instance_from_json(document, network=True).features


def change(document):
    changes = Changes.from_json(document)
    assert changes_from_proto(changes_to_proto(changes)).apply(NETWORK).to_json() == changes.apply(NETWORK).to_json()


ORDERS = [{"date": f"2025-03-1{day}", "destination": "Bath", "product": "Oats", "demand": day} for day in range(2)]
CASES = {
    "records": (read, FULL_NETWORK),
    "columns": (read, to_columns(FULL_NETWORK)),
    "a problem's tables": (read, TABLES | {"lanes": LANES}),
    "a problem with a hub": (read, LISTS | {"lanes": VIA_HUB, "shortage_costs": [1, None]}),
    "costs by name": (read, LISTS | {"costs": {"A": {"B": 1}, "B": {"C": 2}}, "top_up_costs": {"A": 1}}),
    "changes": (
        change,
        {name: FULL_NETWORK[name][:2] for name in ("sites", "supply", "lanes")} | {"demand": {"Ely": 1}},
    ),
    "orders": (lambda document: fit(**document, on_note=len), {"history": ORDERS, "for_date": "2025-04-01"}),
    "columns of orders": (lambda document: fit(**document, on_note=len), to_columns({"history": ORDERS})),
}


@pytest.mark.parametrize("case", CASES)
@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=False))
def test_garbage_is_refused_without_a_traceback(case, random):
    action, document = CASES[case][0], copy.deepcopy(CASES[case][1])
    node, key = random.choice(list(list_places(document)))
    node[key] = random.choice(GARBAGE)
    with suppress(InvalidInput):
        action(document)
