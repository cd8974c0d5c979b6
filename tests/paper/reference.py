"""P-SMSBR on plain lists, as the paper words it. Only the source of random numbers is the product's."""

from bisect import bisect_right
from itertools import accumulate, pairwise

import numpy as np

from gpu_psmsbr.cpu_fallback.common import randomness
from tests.oracle import is_feasible

draw = np.errstate(over="ignore")(randomness.draw)


def row_stream(seed, generation, row):
    return draw(draw(draw(seed, 0), generation % 2**64), row % 2**64)


def first_pick(bits, options):
    return options[randomness.below(bits, 0, 30, len(options))]


def second_pick(bits, options, taken):
    others = [option for option in options if option != taken]
    return others[randomness.below(bits, 30, 30, len(others))]


def priced(instance, route):
    return sum(int(instance.matrix[leg]) for leg in pairwise(route)), route


def greedy(instance, seed, row):
    surplus = (instance.stocks.bikes - instance.stocks.target).tolist()
    waiting = np.flatnonzero(surplus).tolist()
    for index in range(1, len(waiting)):
        other = first_pick(draw(row_stream(seed, -1, row), index), range(index + 1))
        waiting[index], waiting[other] = waiting[other], waiting[index]
    route, load = [0], 0
    while waiting:
        takes = {node: min(max(surplus[node], -load), instance.truck_capacity - load) for node in waiting}
        in_full = [node for node in waiting if takes[node] == surplus[node]]
        if in_full:
            node = in_full[0]
            waiting.remove(node)
        else:
            node = min(
                (-abs(takes[node]), instance.matrix[route[-1], node], waiting.index(node), node) for node in waiting
            )[-1]
        surplus[node] -= takes[node]
        load += takes[node]
        route.append(node)
    return [*route, 0]


def addbuff(instance, route, station_bits, bits):
    nodes = range(len(instance.matrix))
    station = first_pick(station_bits, nodes) if instance.stocks.capacity[0] else second_pick(station_bits, nodes, 0)
    places = [first_pick(bits, range(1, len(route)))]
    if station not in route[1:-1]:
        places.append(second_pick(bits, range(1, len(route)), places[0]))
    for place in sorted(places, reverse=True):
        route.insert(place, station)


def or_opt(route, count, bits):
    if len(route) - 2 > count:
        i = first_pick(bits, range(1, len(route) - count))
        j = second_pick(bits, range(1, len(route)), i)
        if j < i:
            route[j : i + count] = route[i : i + count] + route[j:i]
        elif j > i + count:
            route[i:j] = route[i + count : j] + route[i : i + count]


def mutant(instance, route, stream):
    route, inner = list(route), range(1, len(route) - 1)
    operator, bits = first_pick(draw(stream, 2), range(7)), draw(stream, 3)
    if operator == 0:
        addbuff(instance, route, draw(stream, 1), bits)
    elif operator <= 3:
        or_opt(route, operator, bits)
    elif operator <= 5:
        i, j = sorted([first_pick(bits, inner), second_pick(bits, inner, first_pick(bits, inner))])
        between = route[i + 1 : j]
        route[i : j + 1] = [route[j], *(reversed(between) if operator == 4 else between), route[i]]
    else:
        balanced = instance.stocks.bikes == instance.stocks.target
        if spare := [i for i in inner if balanced[route[i]] or route[1:-1].count(route[i]) > 1]:
            del route[first_pick(bits, spare)]
    return route


def next_generation(instance, population, seed, generation, p_m):
    size, ranked = len(population), sorted(population, key=lambda member: member[0])
    wheel = list(accumulate((ranked[0][0] << 30) // cost for cost, _ in ranked))
    elite, stream = round(size / 10), row_stream(seed, generation - 1, -1)
    spun = [bisect_right(wheel, draw(stream, turn) % wheel[-1]) for turn in range(size - elite)]
    children = [ranked[rank] for rank in sorted([*range(elite), *spun])]
    for rank, (cost, route) in enumerate(children):
        stream = row_stream(seed, generation, rank)
        if rank < round(size / 5) or draw(stream, 0) % 2**30 / 2**30 < p_m:
            child = priced(instance, mutant(instance, route, stream))
            if child[0] < cost and is_feasible(instance, child[1][1:-1]):
                children[rank] = child
    return children
