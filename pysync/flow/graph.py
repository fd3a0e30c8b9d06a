"""Orders and cycles in a directed graph, without recursion: a chain of equations can be thousands long."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

V = TypeVar("V", bound=Hashable)


def strong_components(roots: Iterable[V], needs: Callable[[V], Iterable[V]]) -> list[list[V]]:
    """Tarjan's strongly connected components: the groups of vertices that need each other.

    Each root comes as early as it can, after all that it needs. Within a group too, a vertex follows those that it
    needs, as far as a cycle allows.
    """
    groups: list[list[V]] = []
    rank: dict[V, int] = {}
    lowest: dict[V, int] = {}  # only for vertices whose group is still open
    finished: list[V] = []
    trail: list[tuple[V, Iterator[V], int]] = []

    def enter(vertex: V) -> None:
        rank[vertex] = lowest[vertex] = len(rank)
        trail.append((vertex, iter(needs(vertex)), len(finished)))

    for root in roots:
        if root not in rank:
            enter(root)
        while trail:
            vertex, rest, start = trail[-1]
            for needed in rest:
                if needed not in rank:
                    enter(needed)
                    break
                if needed in lowest:
                    lowest[vertex] = min(lowest[vertex], rank[needed])
            else:
                trail.pop()
                finished.append(vertex)
                if lowest[vertex] < rank[vertex]:
                    caller = trail[-1][0]
                    lowest[caller] = min(lowest[caller], lowest[vertex])
                    continue
                groups.append(finished[start:])
                del finished[start:]
                for member in groups[-1]:
                    del lowest[member]
    return groups


def shortest_cycle(start: V, needs: Callable[[V], Iterable[V]]) -> list[V]:
    """`start`, what it needs, and so on up to the vertex that needs `start`. There must be such a cycle."""
    reached_from: dict[V, V] = {}
    queue = deque([start])
    while start not in reached_from:
        vertex = queue.popleft()
        for needed in needs(vertex):
            if needed not in reached_from:
                reached_from[needed] = vertex
                queue.append(needed)
    cycle = [reached_from[start]]
    while cycle[-1] != start:
        cycle.append(reached_from[cycle[-1]])
    return cycle[::-1]
