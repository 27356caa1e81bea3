"""Every way in which a mechanism can be assembled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kinjoint import words
from kinjoint.errors import KinJointError
from kinjoint.freeform.solver.solve import Solution
from kinjoint.freeform.solver.system import System
from kinjoint.geometry.transforms import Array, Vector, as_vector, norm
from kinjoint.model.assembly import Assembly
from kinjoint.rigidity.analysis import Analysis


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """Placements in order. A `closed` branch ends with its first one, and an isolated placement has only one.

    `traces` holds each named point's global positions, and `moves` the 4x4 matrices that take each body there
    from where it is drawn. `nearest` is the placement most like the drawn pose, which lies on the `current` branch.
    """

    closed: bool
    traces: dict[str, Array]
    moves: dict[str, Array]
    nearest: int = 0
    current: bool = False

    def __len__(self) -> int:
        return len(next(iter(self.traces.values())))

    def __repr__(self) -> str:
        shape = "isolated" if len(self) == 1 else f"{'closed' if self.closed else 'open'}, {len(self)} placements"
        return shape + ", as drawn" * self.current


@dataclass(frozen=True, eq=False, repr=False)
class Branches:
    """`complete` says that the search proved there to be no others; if it did not, the `warnings` say why.

    Straight lines between placements stay within `tolerance` of the true motion. `singular` holds the points'
    positions wherever the search could not tell what happens. Only a linkage has an `analysis`.
    """

    assembly: Assembly
    branches: tuple[Branch, ...]
    placements: tuple[Branch, ...]
    singular: tuple[dict[str, Vector], ...]
    complete: bool
    tolerance: float
    warnings: tuple[str, ...]
    rigid_groups: tuple[tuple[str, ...], ...] = field(repr=False)
    analysis: Analysis | None = None
    _examined: int = field(default=0, repr=False)

    @property
    def modes(self) -> tuple[Branch, ...]:
        """The branches and then the isolated placements, as the report numbers them from 1."""
        return self.branches + self.placements

    def mode(self, number: int) -> Branch:
        if not isinstance(number, int | np.integer) or not 1 <= number <= len(self.modes):
            remedy = f"Give a number from 1 to {len(self.modes)}." if self.modes else "It cannot be assembled."
            raise KinJointError(f"'{self.assembly.name}' has no branch {number}. {remedy}")
        return self.modes[number - 1]

    def summary(self) -> str:
        count = len(self.branches)
        found = [f"{count} branch{'es' * (count > 1)}"] * bool(count)
        found += [words.plural(len(self.placements), "isolated placement")] * bool(self.placements)
        proof = "There are no others." if self.complete else "It is not proved that this is all."
        if self.complete and not found:
            return f"{self.assembly.name} cannot be assembled: no placement satisfies all its constraints."
        return f"{self.assembly.name}: {' and '.join(found) or 'no placement was found'}. {proof}"

    def __repr__(self) -> str:
        lines = [self.summary()]
        moving = _moving([{name: trace[mode.nearest] for name, trace in mode.traces.items()} for mode in self.modes])
        for number, mode in enumerate(self.modes, 1):
            names = moving or _moving([{n: t[k] for n, t in mode.traces.items()} for k in (0, len(mode) // 2)])
            at = {name: as_vector(mode.traces[name][mode.nearest]) for name in names or mode.traces}
            lines.append(f"  {number}: {mode}, with {described(at)}")
        return "\n".join(lines + ["Warnings"] * bool(self.warnings) + [f"  {text}" for text in self.warnings])


def _moving(poses: list[dict[str, Array]]) -> list[str]:
    """The points that tell these poses apart."""
    return [name for name in (poses[0] if poses else ()) if np.ptp([pose[name] for pose in poses], axis=0).max() > 1e-6]


def described(points: dict[str, Vector]) -> str:
    return words.listing((f"{name} at {words.point(at)}" for name, at in points.items()), most=3)


def doubts(solution: Solution, system: System, points: Callable[[Array], dict[str, Vector]]) -> list[str]:
    """Why the answer may not be whole. `points` gives the positions worth naming for a set of places."""

    def where(places: Array) -> str:
        return described(points(places))

    texts = [
        f"A singular point could not be resolved, with {where(places)}. Branches may cross, fork or nearly touch "
        "there. Those that reach it are carried straight on."
        for places in solution.singular
    ]
    for places, column in solution.breaks:
        if column is None:
            texts.append(f"A branch could not be followed further, with {where(places)}.")
        elif (unknown := system.unknowns[column]).fenced:
            texts.append(
                f"A branch is cut short where '{unknown.owner}' leaves the searched box, with {where(places)}."
            )
        else:
            texts.append(f"'{unknown.owner}' meets a corner, with {where(places)}. Round it, for the branch to go on.")
    texts = list(dict.fromkeys(texts))
    return texts[:8] + [f"There are {len(texts) - 8} more such places."] * (len(texts) > 8)


def distinct(placements: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for places in placements:
        if not any(norm(places - other).max() < 1e-7 for other in kept):
            kept.append(places)
    return kept


def from_nearest(places: Array, closed: bool, nearest: int) -> tuple[Array, int]:
    """A closed branch starts at its nearest placement."""
    if not closed:
        return places, nearest
    ring = np.roll(places[:-1], -nearest, axis=0)
    return np.concatenate([ring, ring[:1]]), 0
