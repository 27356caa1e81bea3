"""Degrees-of-freedom analysis: the order in which a linkage can be put together in closed form.

A link loses its freedoms as its points and directions become known. Two known spans leave it no turn,
and one known point then leaves it no shift. Until then, what is known confines its other marks to
loci, and an unknown is found where enough of those meet.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, cross, norm, unit
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.gearing import Drive, geared_to
from kinjoint.motion.kinematic_pairs import ONE_FREEDOM
from kinjoint.motion.planning.dyads import Dyads
from kinjoint.motion.planning.inverse_loci import OwnPlane, OwnSphere
from kinjoint.motion.planning.loci import (
    Between,
    Plane,
    Sphere,
    cylinders_of,
    levels_on_link,
    loci_of,
    shifted_planes,
    shifted_spheres,
)
from kinjoint.motion.planning.marks import Marks
from kinjoint.motion.planning.numeric import Iterate
from kinjoint.motion.planning.quartic_rules import rounds, swivels
from kinjoint.motion.planning.root_choice import TOUCHING
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import DISTINCT, Carry, Follow, Intersect, Orient, Place, Span, Step, independent
from kinjoint.motion.planning.unplaced_links import UnplacedLinks
from kinjoint.words import listing


class Start(NamedTuple):
    """One way to leave the saved pose: the dyads that are `flipped`, and for Newton's method each link's twist."""

    flipped: frozenset[int] = frozenset()
    heading: tuple[tuple[int, Array], ...] = ()


@dataclass(frozen=True, eq=False)
class Plan:
    """`undriven` links have a freedom that no driver holds."""

    steps: tuple[Step, ...]
    undriven: tuple[int, ...]

    def run(self, linkage: DrivenLinks, changes: Array, start: Start | None = None) -> State:
        start = start or Start()
        state = State(linkage, changes, start.flipped, heading=dict(start.heading))
        with np.errstate(all="ignore"):
            for step in self.steps:
                step.run(state)
        return state

    @cached_property
    def texts(self) -> tuple[str, ...]:
        return tuple(line for step in self.steps for line in step.text.splitlines())

    @property
    def forks(self) -> list[Intersect]:
        """The steps at which the saved pose lies on both branches."""
        return [step for step in self.steps if isinstance(step, Intersect) and not step.branch]

    @property
    def iterated(self) -> set[int]:
        return {link for step in self.steps if isinstance(step, Iterate) for link in step.links}


def make_plan(linkage: DrivenLinks, closed_forms: bool = True, dyads: Dyads | None = None) -> Plan:
    """It starts with the `dyads`, if there are any."""
    if dyads and len(dyads.links) + 1 == len(linkage.members):
        return Plan((dyads,), ())
    planner = _Planner(linkage)
    if dyads:
        planner.steps.append(dyads)
        planner.settle(dyads.links, placed=True)
    rules = planner.deduce, planner.follow, planner.swing, planner.pinpoint, planner.solve_quartic
    while len(planner.placed) < len(linkage.members):
        with np.errstate(all="ignore"):
            advanced = closed_forms and any(rule() for rule in rules)
        if not advanced:
            planner.give_up_on_some(split=closed_forms)
    wanted: set[Hashable] = {("move", link) for link in planner.placed} | planner.adopted
    kept = []
    for step in reversed(planner.steps):
        if wanted.intersection(step.gives):
            kept.append(step)
            wanted.update(step.needs)
    return Plan(tuple(reversed(kept)), tuple(planner.undriven))


class _Planner:
    """It tries each step on the saved pose, which shows what is parallel, and which branch is meant."""

    def __init__(self, linkage: DrivenLinks) -> None:
        self.linkage, self.marks = linkage, Marks(linkage)
        self.saved = State(linkage, np.zeros((1, len(linkage.drivers))))
        self.known = self.saved.found
        self.steps: list[Step] = []
        self.turned: set[int] = set()
        self.placed: set[int] = set()
        self.undriven: list[int] = []
        self.adopted: set[int] = set()
        self.settle([0], placed=True)

    def settle(self, links: Sequence[int], placed: bool) -> None:
        self.turned.update(links)
        self.placed.update(links if placed else ())
        for link in links:
            for unknown, mark in self.marks.on[link].items():
                if unknown not in self.known and (placed or not self.marks.is_point(unknown)):
                    self.steps.append(Carry(link, unknown, mark, placed))
                    self.known[unknown] = self.marks.saved[unknown]

    def _open_links(self) -> list[int]:
        return [link for link in range(len(self.linkage.members)) if link not in self.placed]

    def deduce(self) -> bool:
        """Place every link that can be, or else intersect loci: points first, for directions often follow."""
        count = len(self.steps)
        for link in self._open_links():
            self._place(link)
        for points in (True, False):
            for unknown in range(len(self.marks.first)) if len(self.steps) == count else ():
                if unknown in self.known or self.marks.is_point(unknown) != points:
                    continue
                if step := self._intersection(unknown):
                    self._learn(unknown, step)
        return len(self.steps) > count

    def _learn(self, unknown: int, step: Step) -> None:
        self.steps.append(step)
        self.known[unknown] = self.marks.saved[unknown]
        for link in set(self.marks.links[unknown]) - self.placed:
            self._place(link)

    def _turn(self, link: int, step: Step) -> None:
        self.steps.append(step)
        self.saved.turns[link] = np.eye(3)[None]
        self.settle([link], placed=False)

    def _spans(self, link: int, among: Sequence[int]) -> Iterator[tuple[Span, Array]]:
        own = self.marks.on[link]
        points = [unknown for unknown in among if self.marks.is_point(unknown)]
        for span in [[u] for u in among if u not in points] + [[points[0], point] for point in points[1:]]:
            saved = [self.marks.saved[unknown][0] for unknown in span]
            vector = saved[0] if len(span) == 1 else (saved[1] - saved[0]) / self.linkage.size
            if norm(vector) > 1e-4:
                yield tuple((unknown, own[unknown]) for unknown in span), unit(vector)

    def _known_on(self, link: int) -> list[int]:
        return [unknown for unknown in self.marks.on[link] if unknown in self.known]

    def _place(self, link: int) -> None:
        name, known = self.linkage.name(link), self._known_on(link)
        if link not in self.turned:
            pairs = itertools.combinations(itertools.islice(self._spans(link, known), 12), 2)
            sines = {(a, b): norm(cross(u, v)) for (a, u), (b, v) in pairs}
            if max(sines.values(), default=0) < DISTINCT:
                return
            spans = max(sines, key=lambda pair: round(float(sines[pair]), 6))
            self._turn(link, Orient(f"Turn {name} to {' and '.join(map(self._span_name, spans))}.", link, spans))
        for point in [unknown for unknown in known if self.marks.is_point(unknown)][:1]:
            self.steps.append(
                Place(f"Move {name} onto {self.marks.name(point)}.", link, point, self.marks.on[link][point])
            )
            self.settle([link], placed=True)

    def _span_name(self, span: Span) -> str:
        names = [self.marks.name(unknown) for unknown, _ in span]
        return names[0] if len(names) == 1 else f"the line from {names[0]} to {names[1]}"

    def _intersection(self, unknown: int) -> Intersect | None:
        (sphere, planes), name = self._loci(unknown), self.marks.name(unknown)
        if sphere and len(planes) >= 2:
            step = Intersect("", name, unknown, tuple(planes[:2]), sphere)
            if (branch := self._branch(step)) or len(planes) == 2:
                spheres = [sphere, *(plane.second for plane in planes[:2] if isinstance(plane, Between))]
                about = listing([self.marks.name(c) for ball in spheres for c in ball.needs if isinstance(c, int)])
                loci = ("two cones meet", f"a line meets the sphere about {about}", f"the circles about {about} meet")
                where = f"the spheres about {about} meet" if len(spheres) == 3 else loci[len(spheres) * bool(about)]
                return replace(step, text=f"Find {name} where {where}, on branch {branch or 1:+d}.", branch=branch)
        if len(planes) == 3:
            return Intersect(f"Find {name} where three planes meet.", name, unknown, tuple(planes))
        for cylinder in cylinders_of(self.marks, unknown, self.known) if len(planes) == 2 else ():
            line = unit(cross(*(plane.at(self.saved)[0][0] for plane in planes)))
            if norm(cross(line, self.known[cylinder.axis][0])) > DISTINCT:
                step = Intersect("", name, unknown, tuple(planes), cylinder)
                branch, where = self._branch(step), f"a line meets the cylinder about {self.marks.name(cylinder.axis)}"
                return replace(step, text=f"Find {name} where {where}, on branch {branch or 1:+d}.", branch=branch)
        return None

    def _loci(self, unknown: int) -> tuple[Sphere | None, list[Plane]]:
        """A sphere, and up to three planes that differ."""
        sphere, planes = loci_of(self.marks, unknown, self.known)
        for link in (link for link in self.marks.links[unknown] if link in self.turned - self.placed):
            planes += shifted_planes(self.marks, link, unknown, self.known)
            for other in shifted_spheres(self.marks, link, unknown, self.known):
                planes += [Between(sphere, other)] if sphere else []
                sphere = sphere or other
        normals = np.reshape([plane.at(self.saved)[0][0] for plane in planes], (-1, 3))
        return sphere, [planes[index] for index in independent(normals / np.maximum(norm(normals), 0.01)[:, None])]

    def _branch(self, step: Intersect) -> int:
        middle, line, _, room, _ = step.chord(self.saved)
        return int(np.sign((self.marks.saved[step.unknown] - middle)[0] @ line[0])) if room[0] > TOUCHING else 0

    def pinpoint(self) -> bool:
        """Where a link is held at one point, find the point of its line that lies on another known point."""
        for link in (link for link in self._open_links() if link not in self.turned):
            own, pivots = self.marks.on[link], list(filter(self.marks.is_point, self._known_on(link)))
            levels = [level for level in levels_on_link(self.marks, link, self.known) if level.base not in own]
            for point in dict.fromkeys(level.base for level in levels) if pivots else ():
                planes = [OwnPlane(each, own[each.direction], own[each.top]) for each in levels if each.base == point]
                chosen = independent(np.array([plane.at(self.saved)[0][0] for plane in planes]))
                if len(chosen) == 2 and norm(self.known[point] - self.known[pivots[0]])[0] > 1e-4 * self.linkage.size:
                    name, sphere = (
                        self.marks.name(point),
                        OwnSphere(centre=pivots[0], pivot=own[pivots[0]], point=point),
                    )
                    step = Intersect("", name, self.marks.adopt(link, point), tuple(planes[i] for i in chosen), sphere)
                    branch = self._branch(step)
                    text = f"Find how far along {self.linkage.name(link)} {name} lies, on branch {branch or 1:+d}."
                    self.adopted.add(step.unknown)
                    self._learn(step.unknown, replace(step, text=text, branch=branch))
                    return True
        return False

    def solve_quartic(self) -> bool:
        """Find a point on a cylinder, or else turn a link about the one span of it that is known."""
        for point in (point for point in self.marks.around if point not in self.known):
            for step in rounds(self.marks, self.saved, point, *self._loci(point)):
                if step.suits(self.saved):
                    self._learn(point, step)
                    return True
        for link in (link for link in self._open_links() if link not in self.turned):
            for span, axis in itertools.islice(self._spans(link, self._known_on(link)), 1):
                for swivel in swivels(self.marks, self.saved, link, span, axis, self._span_name(span)):
                    if swivel.suits(self.saved):
                        self._turn(link, swivel)
                        return True
        return False

    def follow(self) -> bool:
        """Place a wheel, a rack or a nut that is coupled to a joint between placed links."""
        link, ties = self.linkage.link, self.linkage.mechanism.ties
        for tie in (t for t in ties if t.acts_as in ONE_FREEDOM and {link[g] for g in t.groups} <= self.placed):
            leader = Drive(tie, tie.acts_as == "prismatic", np.ones(1))
            for follower in geared_to(leader, self.linkage.mechanism):
                if self.placed.isdisjoint(link[group] for group in follower.tie.groups):
                    continue
                for group in (group for group in follower.tie.groups if link[group] not in self.placed):
                    text = f"Move {follower.tie.label} in step with {tie.label}."
                    ends = {*tie.groups, *follower.tie.groups} - {group}
                    needs = tuple(("move", link[end]) for end in sorted(ends))
                    self.steps.append(Follow(text, leader, follower, group, needs, (("move", link[group]),)))
                    self.settle([link[group]], placed=True)
                    return True
        return False

    def swing(self) -> bool:
        """Place a rod whose only ties are balls on one line. Its spin is idle."""
        for link in self._open_links():
            own = list(self.marks.on[link])
            spans = list(self._spans(link, own))
            ties = [self.linkage.ties[tie] for tie in np.flatnonzero((self.linkage.ends == link).sum(axis=1) == 1)]
            if spans and own == self._known_on(link) and all(tie.acts_as == "spherical" for tie in ties):
                text = f"Swing {self.linkage.name(link)} to {self._span_name(spans[0][0])}, with no spin."
                self.steps.append(Orient(text, link, (spans[0][0],)))
                self.turned.add(link)
                self._place(link)
                return True
        return False

    def give_up_on_some(self, split: bool) -> None:
        for step in UnplacedLinks(self.linkage, self.placed, self.undriven, split).steps():
            self.steps.append(step)
            self.settle(step.links, placed=True)
