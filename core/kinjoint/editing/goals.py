"""What a user can ask of an edit, and by how much a linkage misses it."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.editing.cycle import STEPS, Cycle
from kinjoint.editing.terms import EVERY, SAMPLES, Aim, Box, Term
from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.program import Program

# A joint that is asked to move weighs this much against a path.
_JOINT = 100.0


@dataclass(frozen=True, eq=False)
class Goal:
    """A node's `targets`: one for the frame `at`, or with no frame one for each step of the cycle."""

    text: str
    node: int
    targets: Array
    at: float | None = None


def frames_and_terms(goals: Sequence[Goal], box: Box | None, cycle: Cycle) -> tuple[Array, list[Term]]:
    moments = sorted({goal.at for goal in goals if goal.at is not None})
    terms: list[Term] = [box] if box else []
    for goal in goals:
        if goal.at is None:
            terms.append(Aim(goal.node, 0, goal.targets[::EVERY], 1.0))
        else:
            terms.append(Aim(goal.node, SAMPLES + moments.index(goal.at), goal.targets, _JOINT))
    return np.r_[cycle.frames[::EVERY], moments], terms


def positions(program: Program, places: Array, frames: ArrayLike) -> Array:
    """Of every node, and then every slider's direction at rest, as (places, frames)."""
    return program.table(program.run(places, np.ravel(frames)), program.nodes)


def misses(
    program: Program, places: Array, cycle: Cycle, goals: Sequence[Goal], box: Box | None
) -> tuple[dict[str, float], list[str]]:
    """The greatest distance from each goal, and those that count as missed."""
    paths, found, short = positions(program, places, cycle.frames), {}, []
    for goal in goals:
        actual = paths if goal.at is None else positions(program, places, goal.at)
        found[goal.text] = float(np.abs(actual[goal.node] - goal.targets).max())
        short += [goal.text] * (found[goal.text] > (0.005 if goal.at is None else 0.001) * program.planar.size)
    if box:
        found["the box"] = float(np.abs(box.beyond(paths[: program.planar.count])).max())
        short += ["the box"] * (found["the box"] > 0.001 * program.planar.size)
    return found, short


def as_places(points: ArrayLike | None, what: str, count: int = 1) -> Array:
    """Pairs of x and y as complex numbers."""
    try:
        pairs = np.array(points, dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):
        pairs = np.zeros((0, 2))
    if len(pairs) != count or not (np.abs(pairs) < 1e12).all():
        wanted = "an x and a y" if count == 1 else f"{count} rows of x and y"
        raise KinJointError(f"'{what}' must be {wanted}, as finite numbers.")
    return pairs @ (1, 1j)


def transformed(places: Array, by: ArrayLike, turn: float, scale: ArrayLike, about: ArrayLike | None) -> Array:
    """Scaled along x and y, turned, and then shifted. The default centre is the middle of their extent."""
    (shift,), (factor,) = as_places(by, "by"), as_places(np.resize(scale, 2) if np.size(scale) == 1 else scale, "scale")
    if not (min(factor.real, factor.imag) > 0 and cmath.isfinite(turn)):
        raise KinJointError("A scale must be above zero, and a turn a finite number.")
    middle = complex(*((part.min() + part.max()) / 2 for part in (places.real, places.imag)))
    arms = places - (centre := middle if about is None else as_places(about, "about")[0])
    return centre + shift + cmath.exp(1j * turn) * (factor.real * arms.real + 1j * factor.imag * arms.imag)


def soft_weights(cycle: Cycle, at: float, width: float) -> Array:
    """1 at a frame, falling smoothly to 0 over `width` of the cycle to either side."""
    if not 0 < width <= 1:
        raise KinJointError(f"A pull cannot reach over {width} of the cycle. Give a width above 0 and up to 1.")
    away = np.abs(np.arange(STEPS + 1) / STEPS - (at - cycle.low) / (cycle.high - cycle.low))
    away = np.minimum(away, 1 - away) if cycle.closed else away
    return np.cos(np.minimum(away / width, 1) * np.pi / 2) ** 2
