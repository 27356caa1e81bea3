"""Edit a planar linkage without breaking it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from kinjoint.editing.cycle import STEPS, least_margins
from kinjoint.editing.draft import Draft
from kinjoint.editing.driving import driven
from kinjoint.editing.goals import Goal, as_places, misses, positions, soft_weights, transformed
from kinjoint.editing.planar_extraction import find_planar
from kinjoint.editing.rebuild import rebuilt
from kinjoint.editing.result import Edit, Length
from kinjoint.editing.shape import length_hold, place_holds
from kinjoint.editing.terms import TIGHT, Box
from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import Assembly, as_names
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.planar.linkage import Planar, Slider
from kinjoint.motion.planning.guards import amount
from kinjoint.motion.simulate import mechanism_of, reach
from kinjoint.rigidity.analysis import Analysis
from kinjoint.words import listing


class Editor:
    """Say what is wanted, then `apply`. What is kept, locked or boxed stays so for later edits.

    Points are the model's named ones and its joints, as x and y in `plane`. `at` is a frame, given as the change
    of the driving joint from the saved pose.

    >>> from kinjoint import example
    >>> edit = Editor(example("jansen")).keep("foot").move("hip", by=(0, 8)).apply()
    >>> edit.short, round(edit.points["hip"][1], 1)
    ((), 16.1)
    """

    def __init__(self, subject: Analysis | Assembly, drive: str | None = None, *, plane: Pose | None = None) -> None:
        self._mechanism = mechanism_of(subject)
        self._found = find_planar(self._mechanism, plane)
        self._planar = self._found.planar
        self._draft = Draft(*driven(self._mechanism, self._found, drive))
        self.plane, self.points = self._found.plane, self._planar.node_names

    def path(self, point: str) -> Array:
        """Rows of x and y, at even steps from one end of the cycle to the other."""
        return self._draft.paths()[self._planar.node(point)].view(float).reshape(-1, 2)

    def keep(self, *points: str, on: bool = True) -> Editor:
        """Keep the paths that these points have now."""
        paths = self._draft.paths()
        for node, point in [(self._planar.node(point), point) for point in points]:
            self._draft.kept.pop(node, None)
            self._draft.kept |= {node: Goal(f"the path of {point}", node, paths[node])} if on else {}
        return self

    def lock(self, point: str, other: str | None = None, *, on: bool = True) -> Editor:
        """Hold a point's saved place, a slider's direction and place, or the length between two points of a link."""
        node = self._planar.node(point)
        if other is None:
            entries = [node, *(slider.direction for slider in self._planar.sliders if slider.name == point)]
            holds = [hold for entry in entries for hold in place_holds(entry)]
        else:
            entries = [node, end := self._planar.node(other)]
            if end == node or not any({node, end} <= set(nodes) for nodes in self._planar.links):
                raise KinJointError(f"'{point}' and '{other}' are not two points of one link. Name the ends of a bar.")
            holds = [length_hold(node, end)]
        self._draft.locks[frozenset(entries)] = holds * on
        return self

    def box(self, low: ArrayLike | None = None, high: ArrayLike | None = None) -> Editor:
        """Keep every point between these corners, all through the cycle. With none, there is no box."""
        box = None if low is high is None else Box(as_places(low, "low")[0], as_places(high, "high")[0])
        if box and not (box.low.real < box.high.real and box.low.imag < box.high.imag):
            raise KinJointError("A box needs its lower left corner first, and then its upper right one.")
        self._draft.box = box
        return self

    def move(
        self,
        points: str | Iterable[str],
        by: ArrayLike = (0, 0),
        *,
        turn: float = 0.0,
        scale: ArrayLike = 1.0,
        about: ArrayLike | None = None,
        at: float = 0.0,
    ) -> Editor:
        """Scale, turn and shift these points as they are in one frame. A slider that is named turns too."""
        names = {self._planar.node(point): point for point in as_names(points)}
        if not names:
            raise KinJointError("Name one or more points to move.")
        frame = self._frame(at)
        saved, asked = positions(self._draft.program, self._draft.places, frame)[:, 0], self._draft.asked
        now = np.array([asked[node, frame].targets[0] if (node, frame) in asked else saved[node] for node in names])
        for (node, name), target in zip(names.items(), transformed(now, by, turn, scale, about), strict=True):
            self._draft.ask(Goal(name + f" at {self._amount(frame)}" * bool(frame), node, np.array([target]), frame))
        for slider in (slider for slider in self._planar.sliders if turn and slider.name in as_names(points)):
            target = self._draft.places[[slider.direction]] * np.exp(1j * turn)
            self._draft.ask(Goal(f"the direction of {slider.name}", slider.direction, target, 0.0))
        return self

    def move_path(
        self,
        point: str,
        by: ArrayLike = (0, 0),
        *,
        turn: float = 0.0,
        scale: ArrayLike = 1.0,
        about: ArrayLike | None = None,
        to: ArrayLike | None = None,
    ) -> Editor:
        """Scale, turn and shift a point's path, or else `to`, which has the rows of `path`. `scale` may be a pair."""
        node = self._planar.node(point)
        path = self._draft.wanted_path(node) if to is None else as_places(to, "to", STEPS + 1)
        self._draft.ask(Goal(f"the path of {point}", node, transformed(path, by, turn, scale, about)))
        return self

    def pull_path(self, point: str, by: ArrayLike, *, at: float = 0.0, width: float = 0.25) -> Editor:
        """Shift a point's path at one frame, and less and less over `width` of the cycle to either side."""
        node, weights = self._planar.node(point), soft_weights(self._draft.cycle, self._frame(at), width)
        self._draft.ask(
            Goal(f"the path of {point}", node, self._draft.wanted_path(node) + as_places(by, "by") * weights)
        )
        return self

    def _amount(self, frame: float) -> str:
        return amount(frame, self._draft.program.motor.slide, self._mechanism.analysis.assembly.unit)

    def _frame(self, at: float) -> float:
        low, high, closed = self._draft.cycle
        if not (math.isfinite(at) and (closed or low <= at <= high)):
            raise KinJointError(
                "The cycle has no frame at {}. Give one from {} to {}.".format(*map(self._amount, (at, low, high)))
            )
        return at % math.tau if closed else at

    def apply(self) -> Edit:
        """The nearest linkage that runs. The next edit starts from it."""
        goals = self._draft.goals()
        self._draft.accept()
        return self._result(goals)

    def undo(self) -> Edit:
        """Go back to before the last `apply`."""
        self._draft.undo()
        return self._result(self._draft.goals())

    def _result(self, goals: list[Goal]) -> Edit:
        program, cycle, places, planar = self._draft.program, self._draft.cycle, self._draft.places, self._planar
        missed, short = misses(program, places, cycle, goals, self._draft.box)
        old, new = (np.abs(np.diff(each[planar.bar_ends], axis=0))[0].tolist() for each in (planar.places, places))
        least = least_margins(program, places, cycle)[0].tolist()
        margins = sorted(zip(least, (gauge.node for gauge in program.gauges), strict=True), reverse=True)
        assembly = rebuilt(self._mechanism, self._found, places)
        return Edit(
            assembly=assembly,
            points={name: (float(places[n].real), float(places[n].imag)) for name, n in planar.names.items()},
            lengths=tuple(
                Length(planar.link_names[link], self.points[start], self.points[end], before, after)
                for (link, start, end), before, after in zip(planar.bars, old, new, strict=True)
            ),
            misses=missed,
            short=tuple(short),
            tight={self.points[node]: math.asin(margin) for margin, node in margins if margin < TIGHT},
            warnings=tuple(self._warnings(assembly)),
            _program=replace(program, planar=replace(planar, places=places)),
            _cycle=cycle,
            _plane=self.plane,
            _earlier=tuple(self._draft.applied),
            _moved_guides=tuple(slider.name for slider in planar.sliders if _has_moved(planar, slider, places)),
            _links=tuple((bodies, planar.places[nodes], places[nodes]) for bodies, nodes in self._bodies_and_nodes()),
        )

    def _bodies_and_nodes(self) -> Iterable[tuple[tuple[str, ...], list[int]]]:
        """What is on no joint of the linkage goes with the part that carries it."""
        nodes = {g: list(own) for g, own in zip(self._found.groups, self._planar.links, strict=True) if g >= 0}
        nodes |= {group: [node] for group, node in self._found.riders.items()}
        for carrier, group in nx.bfs_edges(self._mechanism.graph, 0):
            nodes.setdefault(group, nodes[carrier])
        return ((self._mechanism.analysis.rigid_groups[group], own) for group, own in nodes.items() if own)

    def _warnings(self, assembly: Assembly) -> Iterable[str]:
        before = self._mechanism.analysis.assembly
        limited = [c for c in before.constraints if not c.turn_limits == c.slide_limits == NO_LIMITS]
        kept, cycle = {constraint.name for constraint in assembly.constraints}, self._draft.cycle
        for constraint in (constraint for constraint in limited if constraint.name not in kept):
            yield f"The limits of {constraint.label} are not in the edited model. Set them again."
        pairs = {frozenset(map(self._mechanism.group.get, c.bodies)) for c in assembly.constraints}
        lost = [c.label for c in before.constraints if frozenset(map(self._mechanism.group.get, c.bodies)) not in pairs]
        if lost and before.source == "constraints":
            yield f"These are no pins or sliders, and are not in the edited model: {listing(lost)}."
        for driver in (driver for driver in before.drivers if driver not in assembly.drivers):
            yield f"The driver of {driver.joint} is not in the edited model. Set it again."
        if any(constraint.name in kept for constraint in limited):
            found = reach(assembly, self._draft.program.motor.name)
            if found.low is not None and found.high is not None and found.high - found.low < 0.999 * np.ptp(cycle[:2]):
                yield f"The cycle is now cut short: {' and '.join(dict.fromkeys(found.reasons))}. Widen the limit."


def _has_moved(planar: Planar, slider: Slider, places: Array) -> bool:
    """Its line, or the part that carries it. Its block may have gone along that line."""
    changes = places - planar.places
    aside = (changes[slider.anchor] / planar.places[slider.direction]).imag * planar.size
    return bool(np.abs([aside, *changes[[slider.direction, *planar.links[slider.carrier]]]]).max() > 1e-4 * planar.size)
