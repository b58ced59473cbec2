"""Each solver behind one signature. Every call starts from the same NumPy arrays and ends with the plan's cost."""

import numpy as np

MOST_ITERATIONS = 10**10


def ours(case):
    from fuzzyfreight import Problem
    from fuzzyfreight_workers import solve

    if case.lanes is None:
        lanes = {"costs": case.costs, "blocked": case.blocked, "capacities": case.capacities}
    else:
        lanes = {"lanes": {"source_index": case.lanes[0], "destination_index": case.lanes[1], "cost": case.costs}}
    solution = solve(Problem(supply=case.supply, demand=case.demand, **lanes))
    assert solution.status == "optimal", solution.status
    return solution.value


def pot(case):
    """POT takes a full, balanced table: a dummy line absorbs an imbalance, and a prohibitive cost blocks a lane."""
    import ot

    if case.capacities is not None or case.lanes is not None:
        return None
    costs, supply, demand = case.costs, case.supply, case.demand
    if case.blocked is not None:
        costs = np.where(case.blocked, 1000 * costs.max(), costs)
    excess = supply.sum() - demand.sum()
    if excess > 1e-6:
        costs, demand = np.pad(costs, [(0, 0), (0, 1)]), np.append(demand, excess)
    elif excess < -1e-6:
        costs, supply = np.pad(costs, [(0, 1), (0, 0)]), np.append(supply, -excess)
    # POT calls large fractional totals infeasible for their rounding alone, unless they are scaled to 1.
    unit = demand.sum() if case.fractional else 1
    options = {"numItermax": MOST_ITERATIONS, "log": True, "center_dual": False, "check_marginals": False}
    _, log = ot.emd(supply / unit, demand / unit, costs, **options)
    return float(log["cost"]) * unit


def lemon(case):
    import pylmcf

    if (arcs := _whole_arcs(case)) is None:
        return None
    balances, tails, heads, costs, capacities = arcs
    graph = pylmcf.Graph(len(balances), tails, heads)
    graph.set_node_supply(balances)
    graph.set_edge_costs(costs)
    graph.set_edge_capacities(capacities)
    graph.solve()
    return float(graph.result() @ costs)


def or_tools(case):
    from ortools.graph.python import min_cost_flow

    if (arcs := _whole_arcs(case)) is None:
        return None
    balances, tails, heads, costs, capacities = arcs
    solver = min_cost_flow.SimpleMinCostFlow()
    added = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(balances)), balances)
    assert solver.solve() == solver.OPTIMAL
    return float(solver.flows(added) @ costs)


def _whole_arcs(case):
    """The open lanes, sorted by their ends, with a dummy node for an imbalance. None unless all figures are whole."""
    if case.fractional:
        return None
    rows, columns = len(case.supply), len(case.demand)
    if case.lanes is not None:
        chosen, (tails, heads) = slice(None), case.lanes
    elif case.blocked is not None:
        chosen = np.flatnonzero(~case.blocked)
        tails, heads = np.divmod(chosen, columns)
    else:
        chosen, tails, heads = slice(None), np.repeat(np.arange(rows), columns), np.tile(np.arange(columns), rows)
    costs = case.costs.ravel()[chosen].astype(np.int64)
    capacities = (case.demand[heads] if case.capacities is None else case.capacities.ravel()[chosen]).astype(np.int64)
    balances = np.concatenate([case.supply, -case.demand]).astype(np.int64)
    heads = heads + rows
    if excess := balances.sum():
        nodes = np.arange(rows) if excess > 0 else rows + np.arange(columns)
        dummy = np.full(len(nodes), rows + columns)
        at = np.searchsorted(tails, nodes, "right") if excess > 0 else len(tails)
        tails = np.insert(tails, at, nodes if excess > 0 else dummy)
        heads = np.insert(heads, at, dummy if excess > 0 else nodes)
        costs, capacities = np.insert(costs, at, 0 * nodes), np.insert(capacities, at, np.abs(balances[nodes]))
        balances = np.append(balances, -excess)
    return balances, tails.astype(np.int32), heads.astype(np.int32), costs, capacities


PEERS = {"POT": pot, "LEMON": lemon, "OR-Tools": or_tools}
SOLVERS = {"ours": ours, **PEERS}
