"""An analysis as sentences, for every report and panel alike."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from kinjoint import words
from kinjoint.model.assembly import body_labels
from kinjoint.model.constraint import RULE, WEIGHT
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import SPRUNG, Coordinate, Law, per_unit
from kinjoint.model.question import Question
from kinjoint.rigidity import joint_words
from kinjoint.rigidity.analysis import Analysis, Conflict, Freedom, Remedy
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.links import links, pieces
from kinjoint.rigidity.redundancy import Redundancy

_JOINT_KINDS = ("revolute", "prismatic", "helical", "cylindrical", "spherical", "planar", "universal", "pin-slot")


@dataclass(frozen=True)
class Problem:
    severity: Literal["conflict", "ignored", "warning", "redundant"]
    text: str
    bodies: tuple[str, ...] = ()


class Explanation:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.labels = body_labels(analysis.assembly)
        self._constraints = {constraint.name: constraint for constraint in analysis.assembly.constraints}
        self._unit = analysis.assembly.unit

    def parts(self, ids: Iterable[str], most: int = 8) -> str:
        return words.listing((self.labels[body] for body in ids), most)

    def _named(self, constraints: Iterable[str]) -> str:
        return words.listing((self._constraints[name].label for name in constraints), most=12)

    def _bodies_of(self, constraints: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(body for name in constraints for body in self._constraints[name].bodies))

    def summary(self) -> list[str]:
        analysis, assembly = self.analysis, self.analysis.assembly
        counts = [f"Mobility {analysis.mobility}", f"{analysis.idle} idle"]
        if analysis.instantaneous != analysis.mobility + analysis.idle:
            counts.append(f"{analysis.instantaneous} instantaneous")
        counts += [words.plural(analysis.redundant, "redundant equation")]
        counts += [words.plural(len(analysis.conflicts), "conflict")]
        if analysis.ignored:
            counts.append(f"{len(analysis.ignored)} ignored")
        parts = words.plural(len(assembly.bodies), "part")
        groups = words.plural(len(analysis.rigid_groups), "rigid group")
        loose = f" and {len(analysis.loose)} loose" if analysis.loose else ""
        ground = self.parts(body.id for body in assembly.bodies if body.grounded) or "none"
        return [", ".join(counts) + ".", f"{parts} in {groups}{loose}, read from {assembly.source}. Ground: {ground}."]

    def joint_title(self, joint: Joint) -> str:
        notes = [joint.type, *(["idle"] * joint.idle), *(["implied"] * joint.implied), *(["a guess"] * joint.guess)]
        return f"{joint.name} ({', '.join(notes)})"

    def joint(self, joint: Joint) -> str:
        first, second = (self.labels[body] for body in joint.bodies)
        if joint.type == "fixed" and (kind := self._made_as(joint)):
            return f"{joint.name} ({kind}, locked): other joints keep {second} from moving on {first}."
        place = "" if joint.type in ("fixed", "general", "spherical") else f", at {words.point(joint.origin)}"
        return f"{self.joint_title(joint)}: {second} {joint_words.motion(joint, self._unit)} on {first}{place}."

    def freedom(self, freedom: Freedom) -> str:
        joint = freedom.joint
        carrier, mover = joint.bodies
        others = [body for body in freedom.bodies if body != mover]
        company = f" (with {self.parts(others, most=4)})" if others else ""
        idle = ", which changes nothing else" if joint.idle else ""
        return f"{self.labels[mover]}{company} {joint_words.motion(joint, self._unit)} on {self.labels[carrier]}{idle}."

    def reasons(self, joint: Joint, faces: bool = True) -> str:
        """The rules and faces behind a joint found from contacts; empty for any other."""
        rules = _rules(joint)
        named = [text for text in joint.evidence if faces and not text.startswith((RULE, WEIGHT))]
        return f"By rule: {', '.join(rules)}." + f" Faces: {words.listing(named)}." * bool(named) if rules else ""

    def couplings(self) -> list[tuple[str, tuple[str, str]]]:
        """A sentence for each coupling, and its bodies."""
        found = []
        for coupling in (c for c in self._constraints.values() if c.kind in COUPLINGS):
            first, second = (self.labels[body] for body in coupling.bodies)
            travel = abs(coupling.value) * (math.tau if coupling.kind == "rack" else 1)
            effect = f"{second} turns {words.number(travel, 4)} times for each turn of {first}"
            if coupling.kind in ("screw", "rack"):
                effect = (
                    f"{first} advances {f'{words.number(travel, 4)} {self._unit}'.strip()} for each turn of {second}"
                )
            found.append((f"{coupling.label} ({coupling.kind}): {effect}.", coupling.bodies))
        return found + [(self._law(law), law.bodies) for law in self.analysis.assembly.laws]

    def _law(self, law: Law) -> str:
        def amount(value: float, of: Coordinate) -> str:
            return f"{words.number(value / per_unit(of.slide), 4)} {self._unit if of.slide else 'degrees'}".strip()

        leader, follower, (low, high) = law.leader, law.follower, law.span
        each = "each turn" if math.isclose(high - low, math.tau) and not leader.slide else amount(high - low, leader)
        effect = f"goes through {amount(law.stroke, follower)}" + " and back" * law.repeats
        if law.ratio or (law.repeats and law.gain):
            effect = f"advances {amount(law.gain, follower)}"
        when = f"for {each} of {leader.joint}"
        if not law.repeats:
            when = f"as {leader.joint} goes from {amount(low, leader)} to {amount(high, leader)}"
        touch = f" The faces of {self.parts(law.touching)} make it." * bool(law.touching)
        sprung = " They are taken to stay in contact, as if by a spring." * (RULE + SPRUNG in law.evidence)
        return f"{law.name} ({'ratio' if law.ratio else 'law'}): {follower.joint} {effect} {when}.{touch}{sprung}"

    def _size(self, miss: Conflict | Remedy) -> str:
        sizes = [f"{words.number(miss.distance)} {self._unit}".strip()] * bool(miss.distance)
        sizes += [f"{words.number(math.degrees(miss.angle))} degrees"] * bool(miss.angle)
        return " and ".join(sizes) or "very little"

    def conflict(self, conflict: Conflict) -> str:
        names, miss, remedy = self._named(conflict.constraints), self._size(conflict), conflict.remedy
        if len(conflict.constraints) == 1:
            return f"{names} cannot hold: it misses by {miss} between parts that are held. Correct or delete it."
        small = ", which is small enough to be a slip" if conflict.absorbed else ""
        return (
            f"{names} cannot all hold: they miss by {miss}{small}. One remedy is to move "
            f"{self._named([remedy.constraint])} by {self._size(remedy)} on {self.labels[remedy.body]}, "
            "and the counts assume that."
        )

    def redundancy(self, redundancy: Redundancy) -> str:
        disputed = {name for conflict in self.analysis.conflicts for name in conflict.constraints}
        verdict = (
            ""
            if disputed.intersection(redundancy.constraints) or self.analysis.play
            else " They agree, so that is harmless."
        )
        changes = [
            f"make {self._named([change.constraint])} {joint_words.kind_name(change.kind)}"
            if change.kind
            else f"delete {self._named([change.constraint])}"
            for change in redundancy.simplifications
        ]
        removed = sum(change.removes for change in redundancy.simplifications)
        share = "that" if removed == redundancy.count else f"{removed} of them"
        advice = f" To remove {share}, {words.listing(changes)}." if changes else ""
        count = words.plural(redundancy.count, "equation")
        return f"{count} too many in {self._named(redundancy.constraints)}.{verdict}{advice}"

    def problems(self) -> list[Problem]:
        """The most serious first."""
        analysis = self.analysis
        problems = [Problem("conflict", self.conflict(c), self._bodies_of(c.constraints)) for c in analysis.conflicts]
        problems += [Problem("ignored", ignored.message) for ignored in analysis.ignored]
        problems += [Problem("warning", warning) for warning in analysis.warnings]
        if analysis.loose:
            text = f"Nothing holds {self.parts(analysis.loose)}. Loose parts are left out of every count."
            problems.append(Problem("warning", text, analysis.loose))
        # Nobody chose the constraints that contacts give, so nobody can simplify them.
        redundancies = analysis.redundancies if analysis.assembly.source == "constraints" else ()
        return problems + [
            Problem("redundant", self.redundancy(r), self._bodies_of(r.constraints)) for r in redundancies
        ]

    def report(self) -> str:
        analysis = self.analysis
        head = [analysis.assembly.name] * bool(analysis.assembly.name)
        problems = [f"{problem.severity.capitalize()}: {problem.text}" for problem in self.problems()]
        shared = {"Joints": self._joints(), "Couplings": [text for text, _ in self.couplings()]}
        if analysis.assembly.source == "contacts":
            head.append(self._machine())
            bodies, ids = analysis.assembly.bodies, self.labels.keys()
            names = {b.id: b.label if self.labels[b.id] == b.label and b.label not in ids else b.id for b in bodies}
            asked = [line for question in analysis.questions for line in _asked(question, names)]
            sections = {
                "Links": self._links(),
                "Questions": asked,
                **shared,
                "Problems": problems,
                "Counts": self.summary(),
            }
        else:
            head += self.summary()
            groups = [self.parts(group) for group in analysis.rigid_groups if len(group) > 1]
            sections = {**shared, "What moves": self._freedoms(), "Rigid groups": groups, "Problems": problems}
        for title, entries in sections.items():
            head += ["", title, *(f"  {entry}" for entry in entries)] * bool(entries)
        return "\n".join(head)

    def _machine(self) -> str:
        analysis, count = self.analysis, len(pieces(self.analysis)) + len(self.analysis.loose)
        moves = f"move in {words.plural(analysis.mobility, 'independent way')}" if analysis.mobility else ""
        made = f"The solids make {words.plural(len(links(analysis)), 'link')}"
        apart = f" They fall into {count} pieces that no joint connects." * (count > 1)
        asked = f" Please look at {words.plural(len(analysis.questions), 'question')}." * bool(analysis.questions)
        return f"{made}{f', which {moves}' if moves else ', and nothing moves'}.{apart}{asked}"

    def _links(self) -> list[str]:
        found = links(self.analysis)
        main = {body: self.labels[link.bodies[0]] for link in found for body in link.bodies}
        lines = []
        for (first, *others), freedom in found:
            how = "is held"
            if freedom:
                joint, carrier = freedom.joint, freedom.joint.bodies[0]
                how = f"{joint_words.motion(joint, self._unit)} on {main.get(carrier, self.labels[carrier])}"
                how += f", at {joint.name}" * (not joint.implied)
            lines.append(f"{self.labels[first]} {how}." + f" With it: {self.parts(others, most=4)}." * bool(others))
        return lines

    def _joints(self) -> list[str]:
        analysis = self.analysis
        listed = [j for j in analysis.joints if (j.type != "fixed" and not j.idle) or self._made_as(j)]
        joints = [f"{self.joint(joint)} {self.reasons(joint, faces=False)}".strip() for joint in listed]
        others = [j for j in analysis.joints if (j.type == "fixed" or j.idle) and not self._made_as(j)]
        fixed = [joint for joint in others if joint.type == "fixed"]
        counts = ((len(fixed), "fixed"), (len(others) - len(fixed), "idle"))
        if told := [f"{count} {what}" for count, what in counts if count]:
            joints.append(f"Not listed: {words.listing(told)}.")
        if welds := [f"{self.parts(joint.bodies)} ({', '.join(_rules(joint))})" for joint in fixed if joint.guess]:
            joints.append(f"Fixed by a guess: {'; '.join(welds)}.")
        return joints

    def _made_as(self, joint: Joint) -> str:
        """The kind of moving joint that its author, or the contacts, made it as. Empty for a weld or a plain mate."""
        if self.analysis.assembly.source == "contacts":
            found = self._constraints.get(joint.name)
            return found.kind if found and found._is_recognised_joint and joint.type == "fixed" else ""
        kinds = (self._constraints[name].kind for name in joint.evidence if name in self._constraints)
        return next((kind for kind in kinds if kind in _JOINT_KINDS), "")

    def _freedoms(self) -> list[str]:
        analysis = self.analysis
        moving = [self.freedom(freedom) for freedom in analysis.freedoms if not freedom.joint.idle]
        spinning = [freedom for freedom in analysis.freedoms if freedom.joint.idle]
        if len(spinning) > 5:
            moving.append(f"Idle on their own axes: {self.parts(f.joint.bodies[1] for f in spinning)}.")
        else:
            moving += map(self.freedom, spinning)
        return moving


def _asked(question: Question, names: Mapping[str, str]) -> Iterator[str]:
    yield question.message
    for option in question.options:
        how = "This is assumed. To confirm it" if option.chosen else "If so"
        typed = (word for *parts, kind in option.pairs for word in ("--pair", *map(names.__getitem__, parts), kind))
        yield f"  {option.label}, and the mobility is {option.mobility}. {how}: {shlex.join(typed)}"


def _rules(joint: Joint) -> list[str]:
    return list(dict.fromkeys(text.removeprefix(RULE) for text in joint.evidence if text.startswith(RULE)))
