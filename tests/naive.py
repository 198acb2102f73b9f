"""The definitions, written as they read. Graphs are sets of (source, target) pairs."""

from collections import defaultdict
from itertools import count


def simple(pairs):
    return {(u, v) for u, v in pairs if u != v}


def vertices(arcs):
    return {end for arc in arcs for end in arc}


def largest_truss(arcs, kc, kf):
    arcs = simple(arcs)
    while True:
        out, into = defaultdict(set), defaultdict(set)
        for u, v in arcs:
            out[u].add(v)
            into[v].add(u)
        kept = {
            (u, v)
            for u, v in arcs
            if len(out[v] & into[u]) >= kc
            and len((out[u] & into[v]) | (out[u] & out[v]) | (into[u] & into[v])) >= kf
        }
        if kept == arcs:
            return arcs
        arcs = kept


def trusses(arcs):
    """The largest truss of every level that has one."""
    found = {}
    for kc in count():
        truss = largest_truss(found.get((kc - 1, 0), arcs), kc, 0)
        if not truss:
            return found
        for kf in count():
            truss = largest_truss(truss, kc, kf)
            if not truss:
                break
            found[kc, kf] = truss


def undominated(levels):
    levels = set(levels)
    return sorted(a for a in levels if not any(a != b and a[0] <= b[0] and a[1] <= b[1] for b in levels))


def skylines(arcs):
    """Each arc's skyline, as (kc, kf) pairs by ascending kc."""
    by_level = trusses(arcs)
    return {arc: undominated(d for d, truss in by_level.items() if arc in truss) for arc in simple(arcs)}


def hops(arcs, start):
    """The distance of every vertex that start reaches, ignoring direction."""
    distance = {start: 0}
    for step in count(1):
        fresh = {b for u, v in arcs for a, b in ((u, v), (v, u)) if a in distance and b not in distance}
        if not fresh:
            return distance
        distance |= dict.fromkeys(fresh, step)


def component(arcs, query, match="all"):
    """The arcs connected to all of the query, or to any of it."""
    reached = [hops(arcs, vertex) for vertex in query]
    if match == "all" and not all(vertex in reached[0] for vertex in query):
        return set()
    return {(u, v) for u, v in arcs if any(u in part for part in reached)}


def maximal_truss(arcs, query, kc, kf, match="all"):
    return component(largest_truss(arcs, kc, kf), query, match)


def community(arcs, query, kc, kf):
    """The community's arcs and its query distance; (set(), None) if there is none."""
    whole = maximal_truss(arcs, query, kc, kf)
    for radius in range(1, len(vertices(whole))):
        left, before = whole, None
        while left and left != before:
            before, reached = left, [hops(left, vertex) for vertex in query]
            near = {v for v in vertices(left) if all(part[v] <= radius for part in reached)}
            left = maximal_truss({(u, v) for u, v in left if u in near and v in near}, query, kc, kf)
        if left:
            return left, radius
    return set(), None


def key_order(key):
    return isinstance(key, str), key


def default_level(levels):
    return max(levels, key=lambda level: (sum(level), level[0]), default=None)


def groups(arcs, kc, kf):
    """The components of the largest truss, as their arcs by their least vertex."""
    left, found = largest_truss(arcs, kc, kf), {}
    while left:
        least = min(vertices(left), key=key_order)
        found[least] = component(left, [least])
        left -= found[least]
    return found


def tightest_groups(arcs):
    """The groups that hold no arc of a higher level, as (least vertex, kc, kf, arcs)."""
    by_level = trusses(arcs)
    return [
        (least, kc, kf, part)
        for (kc, kf), truss in by_level.items()
        for least, part in groups(truss, kc, kf).items()
        if not part & (by_level.get((kc + 1, kf), set()) | by_level.get((kc, kf + 1), set()))
    ]


def scores(arcs):
    """Each vertex's highest kc, its highest kf, and the kc and kf of its default level."""
    by_level, found = trusses(arcs), {}
    for vertex in vertices(simple(arcs)):
        levels = [level for level, truss in by_level.items() if vertex in vertices(truss)]
        found[vertex] = (*map(max, zip(*levels, strict=True)), *default_level(levels))
    return found


def triangles(arcs, u, v):
    """The third vertices of the arc's cycle triangles, and those of its flow triangles."""
    others = sorted(vertices(arcs), key=key_order)
    return (
        [w for w in others if {(v, w), (w, u)} <= arcs],
        [
            w
            for w in others
            if any(two <= arcs for two in ({(u, w), (w, v)}, {(u, w), (v, w)}, {(w, u), (w, v)}))
        ],
    )
