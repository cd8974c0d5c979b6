"""Routes from a plan for other stocks or trucks. Part of that plan may have been driven since."""

import numpy as np

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import NO_VISITS, Visits

_MOST_PAIRS = 10_000  # of a truck and a route; in a larger fleet each truck keeps its own
_FAVOUR = 0.1  # the share by which a sign that a truck has been following a route adds to its worth


def hinted_routes(problem: Problem, hint: Plan) -> list[Visits]:
    """Each truck takes over a route from the stop that suits it best, as far as its shift allows."""
    node_of, site_of = problem.instance.node_of, problem.roads.city.renumbered
    routes = []
    for old in hint.routes:
        known = [(site_of[node_of[s.station]], s.pickup - s.dropoff) for s in old.stops if s.station in node_of]
        sites, takes = np.array(known, np.float64).reshape(-1, 2).T.astype(np.int64)
        routes.append((sites, takes))
    trucks = range(problem.instance.trucks)
    pairs = [(truck, route) for truck in trucks for route in range(len(routes)) if len(routes[route][0])]
    pairs = pairs if len(pairs) <= _MOST_PAIRS else [(truck, route) for truck, route in pairs if truck == route]
    joins = {(truck, route): _best_join(problem, truck, *routes[route]) for truck, route in pairs}
    most = [1e-9] * len(routes)
    for (_, route), (bikes, _) in joins.items():
        most[route] = max(most[route], bikes)
    chosen: dict[int, Visits] = {}
    taken = set()
    # A route goes to the truck that can make most of it, and to its own if that does about as well.
    pairs.sort(key=lambda pair: -joins[pair][0] / most[pair[1]] - _FAVOUR * (pair[0] == pair[1]))
    for truck, route in pairs:
        if truck not in chosen and route not in taken:
            first = joins[truck, route][1]
            chosen[truck] = routes[route][0][first:], routes[route][1][first:]
            taken.add(route)
    claimed = _claimed(problem, [chosen.get(truck, NO_VISITS) for truck in trucks])
    return [_within_shift(problem, truck, *claimed[truck]) for truck in trucks]


def _still_useful(problem: Problem, sites: np.ndarray, takes: np.ndarray) -> np.ndarray:
    return takes.clip(-problem.actual.most_unloaded[sites], problem.actual.most_loaded[sites])


def _times(problem: Problem, truck: int, sites: np.ndarray, takes: np.ndarray) -> tuple[np.ndarray, ...]:
    """By visit, the seconds from the truck's start, from arriving at the first visit, at it, and on to the end."""
    trucks, seconds, nodes = problem.trucks, problem.roads.seconds, problem.original[sites]
    stays = problem.instance.stop_seconds + problem.instance.bike_seconds * abs(takes)
    arrivals = np.cumsum(np.r_[0, stays[:-1] + np.minimum(seconds(nodes[:-1], nodes[1:]), 1e15)])
    home = np.zeros(len(nodes)) if trucks.has_open_end[truck] else seconds(nodes, problem.original[trucks.end[truck]])
    return seconds(problem.original[trucks.start[truck]], nodes), arrivals, stays, home


def _best_join(problem: Problem, truck: int, sites: np.ndarray, takes: np.ndarray) -> tuple[float, int]:
    """The bikes that the rest of the route would handle within the shift, and the visit to begin with for the most.

    Visits that have been made take time and handle little, so they thin out any rest that includes them. A truck
    that stands at one of the route's stops, above all with the load planned there, has most likely just made it.
    """
    useful = _still_useful(problem, sites, takes)
    approach, arrivals, stays, home = _times(problem, truck, sites, useful)
    seconds = np.clip(approach + arrivals[-1] - arrivals + stays[-1] + home[-1], 1e-9, 1e18)
    bikes = np.cumsum(abs(useful)[::-1])[::-1] * np.minimum(problem.trucks.most_work[truck] / seconds, 1)
    is_next = np.r_[False, sites[:-1] == problem.trucks.start[truck]]
    bikes *= 1 + _FAVOUR * is_next * (1 + (np.cumsum(takes) - takes == problem.trucks.load[truck]))
    return float(bikes.max()), int(bikes.argmax())


def _claimed(problem: Problem, trucks: list[Visits]) -> list[Visits]:
    """Each visit claims what it did, as far as that is still of use; or else what its site has left to do.

    Visits with nothing to do go, and so do those that the rules no longer allow.
    """
    limits = problem.actual.most_loaded.copy(), problem.actual.most_unloaded.copy()
    taken, visits = np.zeros((2, len(problem.original)), np.int64)
    claims = [np.zeros_like(takes) for _, takes in trucks]
    for is_fallback in (False, True):
        for truck, (sites, takes) in enumerate(trucks):
            for index in np.flatnonzero(claims[truck] == 0).tolist():
                site = sites[index]
                wish = problem.duty[site] - taken[site] if is_fallback else takes[index]
                left = limits[int(wish < 0)]
                bikes = min(abs(wish), left[site], problem.trucks.capacity[truck])
                is_allowed = visits[site] < problem.most_visits[site] and wish * taken[site] >= 0
                if site == problem.depot:
                    is_allowed = problem.instance.depot.reloads or _may_stop_at_depot(problem, truck, index, len(sites))
                if bikes and is_allowed:
                    claims[truck][index] = bikes * np.sign(wish)
                    left[site] -= bikes
                    taken[site] += claims[truck][index]
                    visits[site] += 1
    found = []
    for (sites, _), claimed in zip(trucks, claims, strict=True):
        kept = claimed != 0
        for index in np.flatnonzero(problem.least_visits[sites]).tolist():
            kept[index] |= not visits[sites[index]]
            visits[sites[index]] += 1
        found.append((sites[kept], claimed[kept]))
    return found


def _may_stop_at_depot(problem: Problem, truck: int, index: int, count: int) -> bool:
    resolved = problem.instance.resolved_trucks[truck]
    return (index == 0 and resolved.start == 0) or (index == count - 1 and resolved.end == 0)


def _within_shift(problem: Problem, truck: int, sites: np.ndarray, claims: np.ndarray) -> Visits:
    if not len(sites):
        return NO_VISITS
    approach, arrivals, stays, home = _times(problem, truck, sites, claims)
    fitting = np.flatnonzero(approach[0] + arrivals + stays + home <= problem.trucks.most_work[truck])
    count = fitting.max(initial=-1) + 1
    return sites[:count], claims[:count]
