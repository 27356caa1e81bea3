"""A step that places a whole planar linkage as complex numbers. Poses in space are built when asked for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array, invert
from kinjoint.geometry.way import Way
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import KinematicPair
from kinjoint.motion.planar.extraction import Section, planar_section
from kinjoint.motion.planar.ordering import Ordering
from kinjoint.motion.planar.program import evaluated, motor_value
from kinjoint.motion.planar.rules import Values
from kinjoint.motion.planning.root_choice import dips
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import Keys
from kinjoint.rigidity.equations import Equations

# The least squared sine of a dyad's transmission angle, and the most by which a frame may miss, in sizes.
_CLEAR, _EXACT = 1e-3, 1e-6


class NearSingularityError(Exception):
    """Dead points, change points and folds take the care of the steps in space."""


class Dyads:
    """`links` are those that it places. It checks in each frame that the ties in `checked` hold."""

    def __init__(self, linkage: DrivenLinks, section: Section, ordering: Ordering) -> None:
        self.section, self.ordering, planar = section, ordering, section.planar
        self.link_of = {g: link for link, g in enumerate(section.groups) if link and ordering.is_placed(link)}
        self.links = tuple(linkage.link[group] for group in self.link_of if linkage.link[group])
        self.text, self.needs = "\n".join(ordering.texts), ()
        self.gives: Keys = tuple(("move", link) for link in self.links)
        joints = {frozenset(tie.groups): tie for tie in section.joints if {*tie.groups} <= {0, *self.link_of}}
        ties = enumerate(linkage.ties)
        self.checked = {
            n for n, tie in ties if (joint := joints.get(frozenset(tie.groups))) and _keeps(joint, tie, linkage.size)
        }
        first_drive = len(linkage.ties) - len(linkage.drives)
        self.checked |= {first_drive + linkage.drives.index(drive) for _, drive, _ in section.motors}
        self._points = len(linkage.mechanism.points)
        self.places = planar.places.tolist()
        self._sliders = [s for s in planar.sliders if ordering.is_placed(s.carrier) and ordering.is_placed(s.rider)]

    def run(self, state: State) -> None:
        flat = self.placed(state.changes)
        if not (error := self._error(flat)) < _EXACT:
            raise NearSingularityError
        for margin in self.ordering.margins(flat.values):
            least = margin.min()
            if not least > _CLEAR or (
                least < 2 * np.abs(margin[1:] - margin[:-1]).max(initial=0)
                and len(margin) > 2
                and len(dips(margin, state.travel))
            ):
                raise NearSingularityError
        state.flat, state.flat_error = flat, error

    def placed(self, changes: Array) -> FlatMoves:
        size = self.section.planar.size
        motors = [
            motor_value(motor, sense * drive.amounts(changes), size) for motor, drive, sense in self.section.motors
        ]
        # One allocation serves the rules and the traces. Many would spend more time on page faults than on sums.
        rules, count = self.ordering.rules, len(changes)
        block = np.empty((2 * len(rules) + 3 * self._points) * count)
        table, spare = block[: 2 * len(rules) * count].view(complex), block[2 * len(rules) * count :]
        values = evaluated(rules, self.places, motors, table.reshape(len(rules), count))
        return FlatMoves(self, values, count, iter(spare.reshape(self._points, 3, count)))

    def _error(self, flat: FlatMoves) -> float:
        """A link is placed by two of its points. It must not stretch between them, and must meet its other joints."""
        planar, values, ordering, worst = self.section.planar, flat.values, self.ordering, [0.0]
        for turn, length in ordering.spans:
            lengths = np.abs(values[turn])
            worst += [(lengths.max() - 1) * length, (1 - lengths.min()) * length]
        for link, node in ordering.closing:
            worst.append(np.abs(flat.carried(link, planar.places[node], False) - values[ordering.node[node]]).max())
        for slider in self._sliders:
            turns, rest = (
                [values[ordering.turn[link]] for link in (slider.carrier, slider.rider)],
                planar.places[slider.anchor],
            )
            apart = (flat.carried(slider.rider, rest) - flat.carried(slider.carrier, rest)) / turns[0]
            worst += [np.abs((apart / planar.places[slider.direction]).imag).max() * planar.size]
            worst += [np.abs(turns[0] - turns[1]).max() * planar.size]
        return float(np.max(worst)) / planar.size


@dataclass(frozen=True, eq=False)
class FlatMoves:
    step: Dyads
    values: Values
    count: int
    _spare: Iterator[Array]

    @cached_property
    def groups(self) -> dict[int, int]:
        return self.step.link_of

    @property
    def checked(self) -> set[int]:
        return self.step.checked

    def carried(self, link: int, place: complex, may_be_a_node: bool = True) -> Array:
        """Where a link takes what lay at this place."""
        planar, ordering = self.step.section.planar, self.step.ordering
        if not link:
            return np.full(self.count, place)
        for node in planar.links[link] if may_be_a_node else ():
            if abs(self.step.places[node] - place) < 1e-12 * planar.size and np.ndim(
                path := self.values[ordering.node[node]]
            ):
                return path
        base = ordering.base[link]
        path = self.values[ordering.node[base]] + self.values[ordering.turn[link]] * (place - self.step.places[base])
        return path if np.ndim(path) else np.full(self.count, path)

    def points(self, group: int, point: Array, origin: Array) -> Array:
        """The path in space of a group's point. Both are counted from the `origin`."""
        plane = self.step.section.plane
        x, y, z = (point @ plane[:3, :3]).tolist()
        path, spare = self.carried(self.groups.get(group, 0), complex(x, y)), next(self._spare, None)
        found = np.empty((3, self.count)) if spare is None else spare
        for row, (along, across, up), start in zip(found, plane[:3, :3].tolist(), origin.tolist(), strict=True):
            # Most planes are square to the axes, where a coordinate is one part of the path, or none.
            if (along, across) in ((1, 0), (0, 1)):
                np.add(path.real if along else path.imag, start + z * up, out=row)
            elif along or across:
                np.add((path * complex(along, -across)).real, start + z * up, out=row)
            else:
                row.fill(start + z * up)
        return found.T

    def moves(self, group: int) -> Array:
        """Each entry of a move is linear in the link's turn and its shift, so one product gives them all."""
        link, plane = self.groups[group], self.step.section.plane
        terms, patterns = np.ones((self.count, 3), dtype=complex), np.zeros((6, 4, 4))
        terms[:, 0], terms[:, 1] = self.values[self.step.ordering.turn[link]], self.carried(link, 0j)
        patterns[[0, 0, 1, 2, 3, 4, 4], [0, 1, 1, 0, 1, 2, 3], [0, 1, 0, 3, 3, 2, 3]], patterns[1, 0, 1] = 1, -1
        return (terms.view(float) @ (plane @ patterns @ invert(plane)).reshape(6, 16)).reshape(-1, 4, 4)


def dyads_of(linkage: DrivenLinks, even_alone: bool = False) -> Dyads | None:
    """None unless it places some link, and the saved pose is clear of singularities."""
    if not (section := planar_section(linkage)):
        return None
    step = Dyads(linkage, section, Ordering(section.planar, [motor for motor, _, _ in section.motors]).finished())
    try:
        with np.errstate(all="ignore"):
            step.run(State(linkage, np.zeros((1, len(linkage.drivers)))))
    except (NearSingularityError, ZeroDivisionError):
        return None
    return step if step.links or even_alone else None


def _keeps(joint: KinematicPair, tie: KinematicPair, size: float) -> bool:
    """Whether the tie holds wherever the joint between the same two groups stands."""
    if tie is joint or not tie.declared:
        return True
    way = Way(joint.frames[0], *((1.0, 0.0) if joint.acts_as == "revolute" else (0.0, size)))
    frames = np.repeat(tie.frames[None, None], 3, axis=0)
    frames[:, 0, 1] = way.moves([0.7, 2.1, -1.3]) @ tie.frames[1]
    equations = Equations([tie.rows], tie.frames[None])
    return bool((np.abs(equations.evaluate(frames)[0]) < _EXACT * np.where(equations.in_lengths, size, 1)).all())
