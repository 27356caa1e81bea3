"""Check each frame against every constraint and every limit, whichever step produced it."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.numeric import saved_shapes
from kinjoint.motion.state import Failure, State
from kinjoint.motion.ties import coordinate
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.tolerances import EXACT

# Ties checked at once, times frames.
_BATCH = 20_000


def check_constraints(state: State) -> float:
    """Fail at the first frame that breaks one. Returns the largest error before it, in radians or sizes."""
    linkage, worst = state.linkage, np.zeros(state.reached)
    ties = [index for index, tie in enumerate(linkage.ties) if tie.declared]
    saved, count = saved_shapes(linkage), max(1, _BATCH // len(state.changes))
    for batch in (ties[start : start + count] for start in range(0, len(ties), count)):
        equations = Equations([linkage.ties[tie].rows for tie in batch], saved.frames(batch)[0])
        frames = state.frames(batch)[: len(worst)]
        with np.errstate(all="ignore"):
            errors = equations.evaluate(frames, np.unwrap(equations.phases(frames), axis=0))[0]
        errors = np.nan_to_num(np.abs(errors) / np.where(equations.in_lengths, linkage.size, 1.0), nan=np.inf)
        worst = np.maximum(worst, errors.max(axis=1))
        for frame in np.flatnonzero(worst > 10 * EXACT)[:1].tolist():
            label = linkage.ties[batch[equations.owners[errors[frame].argmax()]]].label
            state.fail(Failure(frame, f"{label} cannot hold beyond this pose", "locked", certain=False))
    return float(worst[: state.reached].max(initial=0.0))


def check_limits(state: State, unit: str) -> None:
    """A joint that was saved outside its limits may move back, but no further out."""
    for index, tie in enumerate(state.linkage.ties):
        for slide, limits in ((False, tie.turn_limits), (True, tie.slide_limits)):
            if limits == NO_LIMITS or not state.reached:
                continue
            frames = state.frames([index])[: state.reached, 0]
            values = coordinate(frames[:, 0], frames[:, 1], slide)
            values = values if slide else np.unwrap(values) - values[0] + tie.saved(slide)
            slack = 1e-9 * (state.linkage.size if slide else 1.0)
            for sign, limit in zip((-1, 1), limits, strict=True):
                if limit is not None and len(
                    out := np.flatnonzero(sign * values > max(sign * limit, sign * values[0]) + slack)
                ):
                    state.fail(
                        Failure(int(out[0]), f"{tie.label} is at its limit of {amount(limit, slide, unit)}", "limit")
                    )


def amount(value: float, slide: bool, unit: str) -> str:
    if slide:
        return f"{round(value, 9) + 0.0:.5g} {unit}".strip()
    return f"{round(math.degrees(value), 2) + 0.0:.10g} degrees"
