import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfreight import InvalidInput, Network, fit

MONDAY = datetime.date(2025, 3, 3)


def order(day, demand, destination="Bath", **others):
    return {"date": MONDAY + datetime.timedelta(day), "destination": destination, "demand": demand, **others}


def fit_by_name(history, **options):
    options = {"on_note": lambda note: None, **options}
    return {record["destination"]: record["demand"] for record in fit(history, **options)}


LINES = st.lists(st.tuples(st.integers(0, 70), st.integers(0, 50), st.sampled_from("ABC")), min_size=1, max_size=80)
RULES = st.fixed_dictionaries(
    {
        "season": st.sampled_from([None, "weekday", "month"]),
        "window": st.sampled_from([None, 1, 3, 10]),
        "missing": st.sampled_from(["zero", "skip", "calendar"]),
    }
)


def fit_by_hand(orders, target, season, window, missing):
    days = sorted({line["date"] for line in orders if line["date"] < target})
    if missing == "calendar" and days:
        days = [days[0] + datetime.timedelta(at) for at in range((days[-1] - days[0]).days + 1)]
    is_like = {None: lambda day: 0, "weekday": datetime.date.weekday, "month": lambda day: day.month}[season]
    days = [day for day in days if day < target and is_like(day) == is_like(target)]
    found = {}
    for place in {line["destination"] for line in orders}:
        own = [line for line in orders if line["destination"] == place]
        recorded = {line["date"] for line in own}
        used = [day for day in days if (day in recorded if missing == "skip" else day >= min(recorded))]
        totals = [sum(line["demand"] for line in own if line["date"] == day) for day in used[-(window or 999) :]]
        if totals:
            found[place] = pytest.approx(np.quantile(totals, np.linspace(0, 1, 9)).tolist())
    return found


@settings(max_examples=150, derandomize=True, deadline=None)
@given(LINES, st.integers(1, 75), RULES)
def test_the_points_are_the_quantiles_of_the_like_days(lines, target, rules):
    orders, target = [order(*line) for line in lines], MONDAY + datetime.timedelta(target)
    if expected := fit_by_hand(orders, target, **rules):
        assert fit_by_name(orders, for_date=target, **rules) == expected
    else:
        with pytest.raises(InvalidInput, match="has no record before"):
            fit(orders, for_date=target, **rules)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(LINES, LINES, RULES)
def test_a_fit_never_sees_its_own_date_or_a_later_one(past, future, rules):
    target = 77
    known = [order(target - 7, 5), *(order(*line) for line in past)]
    unseen = [
        order(target, 10**6),
        *(order(target + day, 1000 + units, place + "D" * (day % 2)) for day, units, place in future),
    ]
    options = {"for_date": MONDAY + datetime.timedelta(target), **rules}
    assert fit_by_name([*unseen, *known], **options) == fit_by_name(known, **options)


def test_what_was_assumed_is_noted():
    notes = []
    orders = [order(0, 4), order(0, 9, "Ely"), order(1, 7, "Ely"), order(3, 6), order(3, 2, "Ely"), order(3, -5, "Ely")]
    assert fit_by_name(orders, points=3, on_note=notes.append) == {"Bath": [0, 4, 6], "Ely": [0, 7, 9]}
    for words in (
        "1 daily total came out below 0",
        "demand of 0 (1 time)",
        "1 date with no record at all",
        "Bath and Ely",
    ):
        assert words in " ".join(notes)


def test_costs_of_one_day_are_separate_observations_and_all_three_tables_make_a_network():
    days = pd.to_datetime(["2025-03-03 08:00", "2025-03-03 23:30", "2025-03-04 09:00"]).tz_localize("America/Chicago")
    frame = pd.DataFrame({"date": days, "source": "Mill", "destination": "Bath", "units": [2, 3, 7]})
    lanes = fit(frame.rename(columns={"units": "cost"}), points=3)
    supply = fit(frame.drop(columns="destination").rename(columns={"units": "supply"}), points=3)
    demand = fit(frame.drop(columns="source").rename(columns={"units": "demand"}), points=1)
    assert Network(supply=supply, demand=demand, lanes=lanes).to_json() == {
        "supply": [{"source": "Mill", "supply": [5, 6, 7]}],
        "demand": [{"destination": "Bath", "demand": 6}],
        "lanes": [{"source": "Mill", "destination": "Bath", "cost": [2, 3, 7]}],
    }


def test_seven_points_have_equal_steps_and_so_the_datas_own_distribution():
    (record,) = fit([order(day, day * day) for day in range(7)], points=7)
    assert record["demand"]["points"] == pytest.approx([0, 1, 4, 9, 16, 25, 36])
    assert record["demand"]["memberships"] == pytest.approx([0, 1 / 3, 2 / 3, 1, 2 / 3, 1 / 3, 0])


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"points": 0}, "points"),
        ({"window": 2.5}, "window"),
        ({"season": "year"}, "season"),
        ({"for_date": "03/04/2025"}, "for_date"),
        ({"windw": 3}, "windw"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, field):
    with pytest.raises(InvalidInput, match=f"^{field}: "):
        fit([order(0, 1)], **options)
