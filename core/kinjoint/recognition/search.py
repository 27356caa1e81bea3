"""Join parts into links, the surest first, weighing what is left anew as the machine takes shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.recognition.links import Link, Meeting
from kinjoint.recognition.place import Chain, Ends, node_of
from kinjoint.recognition.scales import Options, Scales, Weighed
from kinjoint.solids.axes import Line
from kinjoint.solids.parts import Part

# Below this by itself, an interface is fixed whatever its role. Then come the rest, in these steps.
_CERTAIN = -7.0
_STEPS = (-4.5, -3.0, -2.0, -1.0, 0.0)
# Welding the end of a chain may make the next link an end. That must not eat up the chain, a link to a pass.
_MOST_PASSES = 12
# A joint that scores this by itself is likely enough to count in the roles of others.
_LIKELY = -1.5
# As a share of the smaller part's size: a piece of the machine that is no further from the rest belongs to it.
_ADRIFT = 0.03
_READINGS = {"revolute": "turn", "prismatic": "slide", "spherical": "ball", "pin-slot": "slot", "helical": "turn"}


class Ruling(NamedTuple):
    """A decision about two parts: a type of joint, "fixed" or "free". It is the user's, or one that is being tried."""

    parts: tuple[Part, Part]
    kind: str
    is_users: bool = False
    line: Line | None = None
    lead: float = 0.0


@dataclass(frozen=True, eq=False)
class Decision:
    """About two links, as they then were. `taken` is None where they were fixed to each other."""

    ends: Ends
    options: Options
    taken: Weighed | None
    score: float
    ruling: Ruling | None = None

    @property
    def moves(self) -> bool:
        return self.taken is not None and (
            self.ruling.kind != "free" if self.ruling else self.taken.reading.kind != "passing"
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    links: list[Link]
    welds: list[Decision]
    open: list[Decision]

    @cached_property
    def link_of(self) -> dict[Part, Link]:
        return {part: link for link in self.links for part in link.parts}

    @cached_property
    def joints(self) -> list[Decision]:
        """Of those on one row, only as many as it takes to join its links."""
        joined, found = nx.utils.UnionFind(), []
        for decision in sorted((d for d in self.open if d.moves), key=lambda d: (not d.ruling, -d.score)):
            assert decision.taken
            ends = [(node_of(decision.taken.reading), link) for link in decision.ends]
            if joined[ends[0]] != joined[ends[1]]:
                joined.union(*ends)
                found.append(decision)
        return found


class Search:
    def __init__(self, scales: Scales, rulings: Iterable[Ruling] = ()) -> None:
        self._scales, self._rulings = scales, list(rulings)
        machine = scales.machine
        self._link_of = {link.main: link for link in machine.links}
        self._between: dict[Link, dict[Link, list[Meeting]]] = {link: {} for link in machine.links}
        self._options: dict[frozenset[Link], tuple[Ends, Options]] = {}
        self._welds: list[Decision] = []
        self._step, self._is_growing = _STEPS[0], False
        self.stages: list[Search] = []
        self._hosts = {link: [link.main] for link in machine.links}
        met = {meeting.hosts for meeting in machine.meetings}
        ruled = {(min(r.parts, key=_index), max(r.parts, key=_index)) for r in self._rulings}
        for meeting in (*machine.meetings, *(Meeting(hosts, (), ()) for hosts in ruled - met)):
            first, second = (self._link_of[host] for host in meeting.hosts)
            self._between[first][second] = self._between[second][first] = [meeting]

    def with_rulings(self, rulings: Iterable[Ruling]) -> Search:
        """A search that goes on from here."""
        other = object.__new__(Search)
        other.__dict__ = {
            name: value.copy() if isinstance(value, dict | list) else value for name, value in vars(self).items()
        }
        other._between = {link: dict(around) for link, around in self._between.items()}
        other._rulings += rulings
        other.stages = []
        return other

    def weld_the_certain(self) -> Search:
        self._obey()
        while True:
            found = (Decision(ends, options, None, options.best.score) for ends, options in self._interfaces())
            if not self._weld(decision for decision in found if decision.score < _CERTAIN):
                return self

    def finish(self) -> Outcome:
        """Keeps the `stages` that it passes, from which a search with further rulings can go on."""
        self._obey()
        self.stages, decisions = [], None
        for step in [step for step in _STEPS if step >= self._step]:
            self._step = step
            self.stages.append(self.with_rulings([]))
            decisions = decisions or self._weighed()
            for _ in range(_MOST_PASSES):
                if not self._weld(d for d in decisions if d.score < step and not d.ruling):
                    break
                decisions = self._weighed()
        self.stages.append(self.with_rulings([]))
        decisions = decisions if decisions and not self._is_growing else self._weighed(is_last=True)
        for _ in range(_MOST_PASSES):
            unlikely = (d for d in decisions if d.score < 0 and not d.ruling)
            if not (self._weld(unlikely) or self._weld(self._to_hang_together(decisions))):
                break
            decisions = self._weighed(is_last=True)
        return Outcome(list(self._between), self._welds, self._with_needed_joints(decisions))

    def has_yet_to_decide(self, parts: tuple[Part, Part]) -> bool:
        """They are in two links, which meet."""
        return self._link_of[parts[1]] in self._between[self._link_of[parts[0]]]

    def _obey(self) -> None:
        for ruling in self._rulings:
            first, second = (self._link_of[part] for part in ruling.parts)
            if ruling.kind == "fixed" and first is not second:
                ends, options = self._interface(first, second)
                self._join(Decision(ends, options, None, options.best.score, ruling))

    def _interface(self, first: Link, second: Link) -> tuple[Ends, Options]:
        if (key := frozenset((first, second))) not in self._options:
            meetings = sorted(self._between[first].get(second, []), key=lambda m: (m.hosts[0].index, m.hosts[1].index))
            meetings = meetings or [Meeting((first.main, second.main), (), ())]
            ends = (first, second) if meetings[0].hosts[0] in first.parts else (second, first)
            self._options[key] = ends, self._scales.alone(tuple((m, m.hosts[0] in ends[1].parts) for m in meetings))
        return self._options[key]

    def _interfaces(self) -> Iterator[tuple[Ends, Options]]:
        for first, around in self._between.items():
            yield from (self._interface(first, second) for second in around if first.main.index < second.main.index)

    def _ruled(self) -> dict[frozenset[Link], Ruling]:
        """A joint goes before a pair that is only kept apart, and the user's word before a trial."""
        rulings = sorted((r for r in self._rulings if r.kind != "fixed"), key=lambda r: (r.kind != "free", r.is_users))
        return {frozenset(self._link_of[part] for part in ruling.parts): ruling for ruling in rulings}

    def _weighed(self, is_last: bool = False) -> list[Decision]:
        """Like pairs get the mean of their scores, and so are read alike. At the last, no link is still to grow."""
        interfaces, ruled = list(self._interfaces()), self._ruled()
        likely, pending = {}, []
        for ends, options in interfaces:
            ruling = ruled.get(frozenset(ends))
            joint = _as_ruled(options, ruling) if ruling else next(iter(options.joints), options.passing)
            if joint is not options.passing and (ruling or joint.score > max(_LIKELY, options.passing.score - 1)):
                likely[ends] = joint.reading
            elif options.passing.score < 0 and not ruling and not is_last:
                pending.append((ends, options.interface))
        self._is_growing = bool(pending)
        chain = Chain(self._scales.machine, self._between, likely, pending)
        decisions, alike = list[Decision](), defaultdict(list)
        for ends, alone in interfaces:
            options, ruling = self._scales.in_place(alone, chain, ends), ruled.get(frozenset(ends))
            taken = _as_ruled(options, ruling) if ruling else options.best
            if not ruling and taken is not options.passing and abs(taken.score) < -_CERTAIN:
                alike[self._scales.likeness(taken.reading)[1]].append(len(decisions))
            decisions.append(Decision(ends, options, taken, taken.score, ruling))
        for members in (members for members in alike.values() if len(members) > 1):
            mean = float(np.mean([decisions[index].score for index in members]))
            for index in members:
                decisions[index] = replace(decisions[index], score=mean)
        return decisions

    def _weld(self, decisions: Iterable[Decision]) -> bool:
        """A link may take in many at once, but what it is taken into has changed, and must be weighed again."""
        ruled, count = self._ruled(), len(self._welds)
        changed: set[Link] = set()
        now = {link: link for link in self._between}
        for decision in sorted(decisions, key=lambda d: (round(d.score, 6), *sorted(e.main.index for e in d.ends))):
            greater, lesser = sorted(decision.ends, key=lambda link: (-len(link.parts), -link.volume, link.main.index))
            if lesser in changed or now.get(greater) not in self._between:
                continue
            ends = now[greater], lesser
            if frozenset(ends) in ruled or len(self._between[lesser][ends[0]]) != len(
                decision.options.interface.meetings
            ):
                continue
            changed |= {greater, lesser}
            now[greater] = self._join(replace(decision, taken=None), ends)
            del now[lesser]
            ruled = self._ruled() if ruled else ruled
        return len(self._welds) > count

    def _join(self, weld: Decision, ends: Ends | None = None) -> Link:
        first, second = ends or weld.ends
        link, around = first | second, defaultdict[Link, list[Meeting]](list)
        for old in (first, second):
            for other, meetings in self._between.pop(old).items():
                self._options.pop(frozenset((old, other)), None)
                if other not in (first, second):
                    around[other] = around[other] + meetings
                    del self._between[other][old]
        self._between[link] = dict(around)
        for other, meetings in around.items():
            self._between[other][link] = meetings
        self._hosts[link] = self._hosts.pop(first) + self._hosts.pop(second)
        self._link_of |= dict.fromkeys(self._hosts[link], link)
        self._welds.append(weld)
        return link

    def _pieces(self, decisions: list[Decision]) -> nx.utils.UnionFind:
        pieces = nx.utils.UnionFind(self._between)
        for decision in decisions:
            joints = decision.options.joints
            by_teeth = "in-mesh" in decision.options.passing.values
            if decision.moves or by_teeth or (not decision.ruling and joints and joints[0].score > 0):
                pieces.union(*decision.ends)
        return pieces

    def _to_hang_together(self, decisions: list[Decision]) -> Iterator[Decision]:
        """A piece that nothing else holds is fixed where it is least likely to be only passing."""
        pieces = self._pieces(decisions)
        for decision in sorted(decisions, key=lambda d: d.options.passing.score):
            first, second = decision.ends
            if not decision.ruling and pieces[first] is not pieces[second] and self._is_near(decision):
                pieces.union(first, second)
                yield replace(decision, score=max((joint.score for joint in decision.options.joints), default=_CERTAIN))

    def _is_near(self, decision: Decision) -> bool:
        if not self._scales.machine.choices.uses("resting"):
            return False
        interface = decision.options.interface
        if any(pivot.fits for pivot, *_ in interface.pivots.values()):
            return True
        reach = ((pair, _ADRIFT * min(part.features.size for part in pair.parts)) for pair, _ in interface.pairs)
        return any(pair.apart <= near and pair.distance <= near for pair, near in reach)

    def _with_needed_joints(self, decisions: list[Decision]) -> list[Decision]:
        """A fair joint beats passing where it is all that holds a piece."""
        pieces = nx.utils.UnionFind(self._between)
        for decision in (decision for decision in decisions if decision.moves):
            pieces.union(*decision.ends)
        found = []
        for decision in sorted(decisions, key=lambda d: -max((joint.score for joint in d.options.joints), default=0)):
            joints, (first, second) = decision.options.joints, decision.ends
            if joints and joints[0].score > 0 and not decision.ruling and pieces[first] is not pieces[second]:
                pieces.union(first, second)
                decision = replace(decision, taken=joints[0], score=joints[0].score)
            found.append(decision)
        return found


def _index(part: Part) -> int:
    return part.index


def _as_ruled(options: Options, ruling: Ruling) -> Weighed:
    """The reading that suits the ruling best; that of passing if none does."""
    kinds = ("turn", "slide") if ruling.kind == "cylindrical" else (_READINGS.get(ruling.kind),)
    suited = [joint for joint in options.joints if joint.reading.kind in kinds]
    return max(suited, key=lambda j: (set(j.reading.parts) == set(ruling.parts), j.score), default=options.passing)
