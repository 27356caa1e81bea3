"""Limits, couplings and laws, in terms of the values of axes."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.export.robot.chains import NOISE, Axis, Chain, Shaker, ball, displaced, slides, turn
from kinjoint.geometry.transforms import Array, cross, frame_along, norm, unit
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.model.kinds import Row, Term
from kinjoint.motion.kinematic_pairs import BoundLaw, KinematicPair
from kinjoint.rigidity.equations import Equations

Sum = dict[Axis, float]
_MOST_PATHS = 6


class Relation(NamedTuple):
    """The values of the axes, each times its weight, add up to zero."""

    name: str
    weights: Sum


class Curve(NamedTuple):
    """A law that is no ratio. `change` gives the follower's values for the leader's, of which `span` is one cycle."""

    name: str
    leader: Axis
    follower: Axis
    change: Callable[[Array], Array]
    span: tuple[float, float]
    repeats: bool


class Readings:
    """Reads a tie's turn, slide or orbit off the chains between its two links.

    Where it is no plain sum of their values, it gets a gauge: a chain of six freedoms, which holds nothing,
    and has the wanted measure as one of its axes.
    """

    def __init__(self, chains: Sequence[Chain], shaker: Shaker) -> None:
        self._shaker = shaker
        self._graph = nx.Graph()
        for chain in sorted(chains, key=_length, reverse=True):
            self._graph.add_edge(*chain.links, chain=chain, weight=_length(chain))
        self._gauges: dict[tuple[str, bool, bool], Chain] = {}
        self.relations: list[Relation] = []
        self.curves: list[Curve] = []
        self.overstepped: list[str] = []

    @property
    def gauges(self) -> list[Chain]:
        return list(self._gauges.values())

    def add_coupling(self, tie: KinematicPair) -> None:
        weights: Sum = defaultdict(float)
        for term in tie.rows[0].terms:
            for axis, rate in self._read(tie, term).items():
                leader, ratio = axis.follows or (axis, 1.0)
                weights[leader] += term.weight * rate * ratio
        # What cancels is already said by a chain, as a screw is by the helical joint that it makes.
        scales = {"turn": max(abs(term.weight) for term in tie.rows[0].terms if term.measure != "offset")}
        kept = {axis: weight for axis, weight in weights.items() if abs(weight) > NOISE * scales.get(axis.kind, 1.0)}
        if kept:
            self.relations.append(Relation(tie.label, kept))

    def add_law(self, bound: BoundLaw, shift: Array) -> None:
        law, most = bound.law, math.inf if bound.law.ratio else 1
        ties = [replace(tie, frames=shift @ tie.frames) for tie in (bound.leader, bound.follower)]
        terms = (Term("offset" if end.slide else "turn") for end in (law.leader, law.follower))
        leading, following = (self._read(tie, term, most) for tie, term in zip(ties, terms, strict=True))
        self.add_limits(ties[0])
        if law.ratio:
            weights: Sum = defaultdict(float)
            for rates, factor in ((leading, law.ratio), (following, -1.0)):
                for axis, rate in rates.items():
                    head, ratio = axis.follows or (axis, 1.0)
                    weights[head] += factor * rate * ratio
            self.relations.append(
                Relation(law.name, {a: weight for a, weight in weights.items() if abs(weight) > 1e-12})
            )
        elif leading and following:
            ((leader, rate),), ((follower, scale),) = leading.items(), following.items()
            low, high = law.span
            ends = np.array(
                [0.0, high - low] if law.repeats else [low, high] - np.array(bound.leader.saved(law.leader.slide))
            )
            span = float((ends / rate).min()), float((ends / rate).max())
            self.curves.append(
                Curve(law.name, leader, follower, lambda x: bound.change(rate * x) / scale, span, law.repeats)
            )

    def add_limits(self, tie: KinematicPair) -> None:
        for slide, limits in ((False, tie.turn_limits), (True, tie.slide_limits)):
            if limits == NO_LIMITS:
                continue
            saved = tie.saved(slide)
            low, high = (
                endless if limit is None else limit - saved
                for limit, endless in zip(limits, (-math.inf, math.inf), strict=True)
            )
            if max(low, -high) > 1e-6 * (self._shaker.size if slide else 1.0):
                self.overstepped.append(tie.label)
            for axis, rate in self._read(tie, Term("offset" if slide else "turn"), most=1).items():
                axis.limits = narrowed(axis.limits, (min(low, 0.0), max(high, 0.0)), rate)

    def _read(self, tie: KinematicPair, term: Term, most: float = math.inf) -> Sum:
        for series in self._paths(*tie.groups):
            if (rates := self._rates(tie, term, series)) is not None and len(rates) <= most:
                return rates
        key = tie.name, term.measure == "orbit", term.backwards
        if key not in self._gauges:
            self._gauges[key] = _gauge(tie, term)
        axes = self._gauges[key].axes
        return {axes[{"orbit": 0, "offset": term.axes[0], "turn": 3}[term.measure]]: 1.0}

    def _paths(self, start: int, end: int) -> Iterator[list[tuple[Axis, int]]]:
        if start in self._graph and end in self._graph and nx.has_path(self._graph, start, end):
            for path in itertools.islice(nx.shortest_simple_paths(self._graph, start, end, "weight"), _MOST_PATHS):
                yield axes_along(self._graph, path)

    def _rates(self, tie: KinematicPair, term: Term, series: list[tuple[Axis, int]]) -> Sum | None:
        """How the measure changes with each axis, if it does so evenly."""
        equations = Equations([(Row((term._replace(weight=1.0, target=None),)),)], tie.frames[None])
        wrench = equations.evaluate(tie.frames[None])[1][0]
        size = self._shaker.size
        scale = size if term.measure == "offset" else 1.0
        rates = {}
        for axis, sense in series:
            rate = sense * float(wrench @ axis.twist)
            if axis.kind != "ball" and abs(rate) * (size if axis.kind == "slide" else 1.0) > NOISE * scale:
                rates[axis] = math.copysign(1, rate) if abs(abs(rate) - 1) < NOISE else rate
        expected = sum(rate * self._shaker.values(axis) for axis, rate in rates.items())
        missed = equations.evaluate(displaced(tie, self._shaker.moves(series)))[0][:, 0] - expected
        if term.measure != "offset":
            missed = np.sin(missed / 2) * 2
        return rates if np.abs(missed).max() <= NOISE * scale else None


def axes_along(graph: nx.Graph, links: Sequence[int]) -> list[tuple[Axis, int]]:
    """Of a path in a graph that has a chain on each edge."""
    return [step for a, b in itertools.pairwise(links) for step in graph[a][b]["chain"].seen_from(a)]


def narrowed(limits: tuple[float, float], bounds: tuple[float, float], rate: float) -> tuple[float, float]:
    """The part of `limits` in which `rate` times the value lies within `bounds`."""
    low, high = sorted(bound / rate for bound in bounds)
    return max(limits[0], low), min(limits[1], high)


def _length(chain: Chain) -> float:
    return chain.freedoms + 10 * (not chain.ties)


def _gauge(tie: KinematicPair, term: Term) -> Chain:
    order = -1 if term.backwards else 1
    (a, b), (first, second) = tie.frames[::order], tie.groups[::order]
    point = b[:3, 3]
    if term.measure == "orbit":
        axes = [turn(a), *slides(frame_along(point, a[:3, 2], point - a[:3, 3]), [0, 2], point), ball(b)]
    else:
        # Yaw, pitch and roll. The yaw is the turn of the second x axis about the first z axis.
        across = cross(a[:3, 2], b[:3, 0])
        directions = a[:3, 2], unit(across) if norm(across) > 1e-9 else b[:3, 1], b[:3, 0]
        axes = [*slides(a, [0, 1, 2], point), *(Axis("turn", point, direction) for direction in directions)]
    return Chain(tie.label, "gauge", (first, second), axes)
