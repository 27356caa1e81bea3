"""Joints that several couplings move together, as the sun, the planets and the carrier of a train are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.motion.gearing import Drive, is_coupling
from kinjoint.motion.joint_space import JointSpace
from kinjoint.motion.kinematic_pairs import ONE_FREEDOM, Mechanism

# Free of units: the move of the fastest joint at which the ratios must still hold.
_TRIAL = 0.7


def train_followers(mechanism: Mechanism, drives: Sequence[Drive]) -> list[Drive]:
    """The other joints of coupled wheels and of screws, if all of them move in constant proportion to the drivers."""
    known = {frozenset(drive.tie.groups) for drive in drives}
    wheels = {group for tie in mechanism.ties if is_coupling(tie) or tie.lead for group in tie.groups} - {0}
    carriers = {
        g for tie in mechanism.ties if tie.acts_as in ONE_FREEDOM and wheels & {*tie.groups} for g in tie.groups
    }
    joints = {frozenset(t.groups): t for t in mechanism.ties if t.acts_as in ONE_FREEDOM and {*t.groups} <= carriers}
    if (
        not drives
        or not (others := [tie for pair, tie in joints.items() if pair not in known])
        or any(d.curve for d in drives)
    ):
        return []
    gauges = [(drive.tie, drive.slide) for drive in drives] + [(tie, tie.acts_as == "prismatic") for tie in others]
    space = JointSpace(mechanism, gauges)
    (closing, gauged), units = space.rest.jacobians, space.units[: len(gauges), None]
    gearing = np.array([drive.gearing for drive in drives]) / units[: len(drives)]
    matrix, wanted = (
        np.vstack([closing, gauged[: len(drives)]]),
        np.vstack([np.zeros((len(closing), gearing.shape[1])), gearing]),
    )
    inverse = np.linalg.pinv(matrix, 1e-9)
    steps, own = inverse @ wanted, gauged[len(drives) : len(gauges)]
    is_held = np.abs(own - own @ inverse @ matrix).max(axis=1) < 1e-7
    if not _stays_closed(space, steps):
        return []
    ratios = own @ steps * units[len(drives) :]
    return [
        Drive(tie, slide, row)
        for (tie, slide), row, held in zip(gauges[len(drives) :], ratios, is_held, strict=True)
        if held
    ]


def _stays_closed(space: JointSpace, steps: Array) -> bool:
    step = steps @ np.random.default_rng(0).uniform(0.5, 1, steps.shape[1])
    return bool(step.any()) and space.moved(space.rest, step * _TRIAL / np.abs(step).max()).gap < 1e-7
