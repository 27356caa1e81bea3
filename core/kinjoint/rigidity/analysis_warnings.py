"""Warnings: everything that a user should know before trusting the counts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.rigidity.framework import Framework
from kinjoint.rigidity.measures import offset, turn
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.rigidity.solving.closure import Closure
from kinjoint.rigidity.tolerances import EXACT
from kinjoint.words import listing, number, plural


def analysis_warnings(closure: Closure, space: MotionSpace, unit: str) -> Iterator[str]:
    framework = closure.framework

    def named(constraints: Iterable[int]) -> str:
        """Of what contacts gave, only the joints have names that a report lists."""
        found = [framework.constraints[index] for index in constraints]
        return listing(c.label for c in [c for c in found if c._is_recognised_joint or not c.evidence] or found)

    chosen = [b.label for b, node in zip(framework.bodies, framework.nodes, strict=True) if not node and not b.grounded]
    is_recognised = any(constraint.evidence for constraint in framework.constraints)
    if chosen and is_recognised and any(body.grounded for body in framework.bodies):
        yield f"Each piece that is apart from the ground is held at its largest part: {listing(chosen, len(chosen))}."
    elif chosen and any(body.grounded for body in framework.bodies):
        yield f"Some parts are not joined to ground. Each such set is held at its largest part: {listing(chosen)}."
    elif chosen:
        yield f"No part is grounded, so each connected set is held at its largest part: {listing(chosen)}."
    groups = space.group[framework.ends].tolist()
    found = [index for index, c in enumerate(framework.constraints) if c._is_recognised_joint]
    if locked := [index for index in found if groups[index][0] == groups[index][1] and any(framework.ends[index])]:
        yield (
            f"The contacts make joints at {named(locked)}, but they lock each other. If this should move, "
            f"one of them may be a slide, or a pair may be fixed by a wrong guess: set the type of that pair."
        )
    if closure.unsolved:
        yield f"The assembly was saved unsolved at {named(closure.unsolved)}. Positions are those after assembling it."
    if closure.stuck:
        yield (
            f"No pose was found at which {named(closure.stuck)} hold, nor proof that there is none, so the counts "
            "may be wrong. Move the parts nearer to their places and analyse again."
        )
    for block, motion in zip(space.blocks, space.motions, strict=True):
        where = named(block.constraints)
        if motion.instantaneous > motion.finite > 0 and not motion.shaky:
            yield f"The pose is singular at {where}: branches of the motion meet here."
        elif extra := motion.instantaneous - motion.finite:
            yield f"The pose is singular at {where}: {plural(extra, 'more motion')} can start here but cannot go on."
        if len({sample.tangent.shape[1] for sample in motion.samples}) > 1:
            yield f"Branches of different mobility meet at {where}. The largest is counted."
        if motion.play:
            play = f"{number(motion.play, 2)} {unit}".strip()
            yield f"The loop of {where} moves only with a play of {play}, so its joints are approximate."
        elif motion.slack > EXACT:
            yield f"The loop of {where} moves only as far as its parts can give, so its joints are approximate."
        elif motion.narrow:
            yield (
                f"A motion at {where} is only just blocked (singular value {number(motion.firmness, 2)}). "
                "If it is meant to move, look for an axis or a length that is slightly off."
            )
    yield from _limits(framework)


def _limits(framework: Framework) -> Iterator[str]:
    z_axes: Array = np.array([[2, 2]])
    for constraint, (first, second) in zip(framework.constraints, framework.frames, strict=True):
        for limits, measure in ((constraint.turn_limits, turn), (constraint.slide_limits, offset)):
            if limits == NO_LIMITS:
                continue
            lower, upper = -np.inf if limits[0] is None else limits[0], np.inf if limits[1] is None else limits[1]
            values = measure(first[None], second[None], z_axes)[0]
            values = values + 2 * np.pi * np.arange(-2, 3) if measure is turn else values
            margin = EXACT * (1 if measure is turn else framework.size)
            if lower == upper:
                yield f"The limits of {constraint.label} leave it no travel. The counts ignore limits."
            elif not ((values >= lower - margin) & (values <= upper + margin)).any():
                yield f"{constraint.label} stands outside its limits."
