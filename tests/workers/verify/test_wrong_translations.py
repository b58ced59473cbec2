"""A solver that is right about a wrong translation must be caught, since verify reads the user's own tables."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzyfreight import CheckFailed, Problem
from fuzzyfreight_workers import engine, solve
from fuzzyfreight_workers.methods.layered import fully_fuzzy, runs
from fuzzyfreight_workers.plans import Blockage, Optimum

# By hand: 6 fill the cheap lane and 2 more come at 3; the second store is left short of its 7 at 2 each.
# That leaves 4 at the first source for 1 each, and 8 at the second for nothing: 6 + 6 + 14 + 4.
LIMITED = Problem(
    costs=[[1, 4], [3, 5]],
    supply=[10, 10],
    demand=[8, 7],
    capacities=[[6, None], [None, None]],
    shortage_costs=[20, 2],
    surplus_costs=[1, 0],
)
PLAIN = {"supply": [[8, 10, 14], 10], "demand": [8, [5, 7, 8]]}
TWO_OBJECTIVES = Problem(objectives={"cost": [[1, 4], [3, 5]], "time": [[9, 1], [2, 8]]}, **PLAIN)


def mistranslate(monkeypatch, fault):
    formulate = engine.formulate
    monkeypatch.setattr(engine, "formulate", lambda *given: {n: fault(t) for n, t in formulate(*given).items()})


def test_the_right_translation_passes():
    assert (solve(LIMITED).status, solve(LIMITED).value) == ("optimal", 30)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda t: replace(t, capacities=None), "a capacity is passed"),
        (lambda t: replace(t, slack_costs=t.slack_costs[::-1]), "leave a gap"),
        (lambda t: replace(t, slack_costs=(None, t.shortage_prices)), "leave a gap"),
        (lambda t: replace(t, capacities=t.capacities / 2), "leave a gap"),
        (lambda t: replace(t, costs=t.costs[::-1].copy()), "leave a gap"),
        (lambda t: replace(t, demand=t.demand[::-1].copy()), "does not add up"),
        (lambda t: replace(t, slack_costs=(t.surplus_prices, None), capacities=np.ones(4)), "need not be shipped"),
    ],
)
def test_a_wrong_translation_is_caught(monkeypatch, fault, words):
    mistranslate(monkeypatch, fault)
    with pytest.raises(CheckFailed, match=words):
        solve(LIMITED)


@pytest.mark.parametrize("method", ["exact", "vogel", "absolute-point", "modern-zero-suffix", "max-min"])
def test_no_method_is_trusted_with_wrong_costs(monkeypatch, method):
    mistranslate(monkeypatch, lambda t: replace(t, costs=t.costs / 2))
    with pytest.raises(CheckFailed):
        solve(TWO_OBJECTIVES, method=method)


@pytest.mark.parametrize("method", ["fully-fuzzy", "ahp-vogel"])
def test_wrongly_priced_layers_are_caught(monkeypatch, method):
    price = runs.Layers._price_layers
    monkeypatch.setattr(runs.Layers, "_price_layers", lambda layers: price(layers)[:, ::-1].copy())
    with pytest.raises(CheckFailed, match="leave a gap"):
        solve(Problem(costs=[[1, 4], [3, 5]], **PLAIN), method=method)


def test_layers_cannot_be_called_infeasible_without_proof(monkeypatch):
    claim = Optimum(True, blockage=Blockage("unreachable", np.array([0])))
    monkeypatch.setattr(fully_fuzzy, "optimise", lambda *_: claim)
    with pytest.raises(CheckFailed, match="without proof"):
        solve(Problem(costs=[[1, 4], [3, 5]], **PLAIN), method="fully-fuzzy")
