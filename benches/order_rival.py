"""Compares Skylace's strip order with the exact optimum and with OR-tools, on the costs that `order.rs` prints.

Nodes 2k and 2k + 1 are the two directions of strip k, and the last node is the ground.
Skylace's order is 0, 2, 4 and so on.
"""

import itertools
import json
import sys

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

Costs = list[list[float]]
MAX_STRIPS_SOLVED_EXACTLY = 12
TIME_LIMIT_S = 10


def time_of(costs: Costs, order: list[int]) -> float:
    ground = len(costs) - 1
    return sum(costs[a][b] for a, b in itertools.pairwise([ground, *order, ground]))


def held_karp(costs: Costs) -> float:
    ground = len(costs) - 1
    quickest = {(0, ground): 0.0}
    for _ in range(ground // 2):
        longer: dict[tuple[int, int], float] = {}
        for (flown, last), time in quickest.items():
            for node in (node for node in range(ground) if not flown >> node // 2 & 1):
                key = flown | 1 << node // 2, node
                longer[key] = min(longer.get(key, float("inf")), time + costs[last][node])
        quickest = longer
    return min(time + costs[last][ground] for (_, last), time in quickest.items())


def or_tools(costs: Costs) -> float:
    ground = len(costs) - 1
    nodes = pywrapcp.RoutingIndexManager(len(costs), 1, ground)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix([[round(s * 1000) for s in row] for row in costs])
    )
    for node in range(0, ground, 2):
        model.AddDisjunction([nodes.NodeToIndex(node), nodes.NodeToIndex(node + 1)])
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.seconds = TIME_LIMIT_S
    solution = model.SolveWithParameters(search)
    order, index = [], model.Start(0)
    while not model.IsEnd(index := solution.Value(model.NextVar(index))):
        order.append(nodes.IndexToNode(index))
    assert sorted(node // 2 for node in order) == list(range(ground // 2))
    return time_of(costs, order)


def main() -> None:
    for job in map(json.loads, sys.stdin):
        costs, strips = job["costs_s"], len(job["costs_s"]) // 2
        rival = held_karp if strips <= MAX_STRIPS_SOLVED_EXACTLY else or_tools
        ours, theirs = time_of(costs, list(range(0, 2 * strips, 2))), rival(costs)
        print(
            f"{job['name']:22} {strips:4} strips  Skylace {ours:8.1f} s  {rival.__name__:9} {theirs:8.1f} s  {ours / theirs - 1:+.2%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
