"""Check each frame against every constraint and every limit, whichever step produced it."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.geometry.transforms import Array, dot
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.kinematic_pairs import BoundLaw
from kinjoint.motion.planning.numeric import saved_shapes
from kinjoint.motion.planning.state import Failure, State
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.measures import entry_of

# Of the rotation from one frame to the next: a quarter turn has 1.
_TRACE_OF_A_FLIP = 1.0


def check_constraints(state: State) -> float:
    """Fail at the first frame that breaks one. Returns the largest error before it, in radians or sizes."""
    linkage, checked = state.linkage, state.flat.checked if state.flat else ()
    worst, allowed = np.zeros(state.reached), linkage.mechanism.allowed_error
    with np.errstate(all="ignore"):
        found = [
            (tie.label, _errors(state, index))
            for index, tie in enumerate(linkage.ties)
            if tie.declared and index not in checked
        ]
        found += [(bound.law.name, _off_its_law(state, bound)) for bound in linkage.laws.values()]
    for label, errors in found:
        worst = np.maximum(worst, errors[: len(worst)])
        for frame in np.flatnonzero(~(errors[: len(worst)] <= allowed))[:1].tolist():
            state.fail(Failure(frame, f"{label} cannot hold beyond this pose", "locked", certain=False))
    return float(worst[: state.reached].max(initial=state.flat_error))


def _off_its_law(state: State, bound: BoundLaw) -> Array:
    slide = bound.law.follower.slide
    leading, following = (
        state.joint_values(bound.leader, bound.law.leader.slide),
        state.joint_values(bound.follower, slide),
    )
    errors = following - following[0] - bound.change(leading - leading[0])
    return np.abs(errors) / (state.linkage.size if slide else 1.0)


def check_smoothness(state: State, close: float) -> None:
    """A link that turns far between two frames needs more frames. If they are `close` already, it has flipped."""
    for link, moves in state.moves.items():
        turns = moves[: state.reached, :3, :3]
        for frame in np.flatnonzero(np.einsum("nij,nij->n", turns[:-1], turns[1:]) < _TRACE_OF_A_FLIP).tolist():
            if state.travel[frame + 1] - state.travel[frame] <= close:
                state.fail(Failure(frame + 1, f"{state.linkage.name(link)} would flip over", "locked", certain=False))
            elif len(state.travel) > 2:
                state.unsure.append(max(frame, 1))


def _errors(state: State, index: int) -> Array:
    """The largest of a tie's unit-free errors in each frame."""
    linkage, rows = state.linkage, state.linkage.ties[index].rows
    scales = np.array([1 / linkage.size if row.in_lengths else 1.0 for row in rows])
    terms = [row.terms[0] for row in rows if len(row.terms) == 1]
    if len(terms) < len(rows) or not all(entry_of(term.measure, term.axes) for term in terms):
        frames = state.frames([index])
        equations = Equations([rows], saved_shapes(linkage).frames([index])[0])
        return (np.abs(equations.evaluate(frames, np.unwrap(equations.phases(frames), axis=0))[0]) * scales).max(axis=1)
    ends, worst = [state.frame(index, side) for side in (0, 1)], np.zeros(len(state.changes))
    for term, scale in zip(terms, scales, strict=True):
        (a, b), (row, column) = ends[:: -1 if term.backwards else 1], entry_of(term.measure, term.axes) or (0, 0)
        seen = dot(a[:, :3, row], b[:, :3, 3] - a[:, :3, 3] if column == 3 else b[:, :3, column])
        worst = np.maximum(worst, np.abs(seen - (term.target or 0.0)) * scale)
    return worst


def check_limits(state: State, unit: str) -> None:
    """A joint that was saved outside its limits may move back, but no further out."""
    for tie in state.linkage.ties:
        for slide, limits in ((False, tie.turn_limits), (True, tie.slide_limits)):
            if limits == NO_LIMITS or not state.reached:
                continue
            values = state.joint_values(tie, slide)[: state.reached]
            slack = 1e-9 * (state.linkage.size if slide else 1.0)
            for sign, limit in zip((-1, 1), limits, strict=True):
                if limit is not None and len(
                    out := np.flatnonzero(sign * values > max(sign * limit, sign * values[0]) + slack)
                ):
                    where = "already beyond" if sign * values[0] > sign * limit + slack else "at"
                    state.fail(
                        Failure(
                            int(out[0]), f"{tie.label} is {where} its limit of {amount(limit, slide, unit)}", "limit"
                        )
                    )


def amount(value: float, slide: bool, unit: str) -> str:
    if slide:
        return f"{round(value, 9) + 0.0:.5g} {unit}".strip()
    return f"{round(math.degrees(value), 2) + 0.0:.10g} degrees"
