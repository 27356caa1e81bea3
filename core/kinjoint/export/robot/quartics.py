"""A law as MJCF can hold it: one polynomial of the fourth degree."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kinjoint.export.robot.readings import Curve
from kinjoint.geometry.transforms import Array
from kinjoint.words import number

_SAMPLES, _PLACES = 241, 13


class Quartic(NamedTuple):
    """It passes through the saved pose. `error` is its largest over its `span`, as a share of the stroke."""

    coefficients: Array
    span: tuple[float, float]
    error: float

    @classmethod
    def of(cls, curve: Curve) -> Quartic:
        """Of one that repeats, over whichever cycle around the saved pose it fits best."""
        period = curve.span[1] - curve.span[0]
        starts = np.linspace(-period, 0, _PLACES) if curve.repeats else curve.span[:1]
        return min(
            (cls._over(curve, (float(start), float(start) + period)) for start in starts), key=lambda fit: fit.error
        )

    @classmethod
    def _over(cls, curve: Curve, span: tuple[float, float]) -> Quartic:
        leading, scale = np.linspace(*span, _SAMPLES), max(map(abs, span))
        powers, following = (leading[:, None] / scale) ** np.arange(1, 5), curve.change(leading)
        fitted = np.linalg.lstsq(powers, following, rcond=None)[0]
        error = float(np.abs(powers @ fitted - following).max() / np.ptp(following))
        return cls(np.r_[0.0, fitted / scale ** np.arange(1, 5)], span, error)

    def note(self, curve: Curve, leader: str) -> str:
        ends = [number(math.degrees(end) if curve.leader.kind == "turn" else end, 4) for end in self.span]
        cycle = f" It cannot repeat, so {leader} is limited to one cycle, from {ends[0]} to {ends[1]}." * curve.repeats
        return (
            f"MJCF holds {curve.name} only as a polynomial of the fourth degree, which is off by up to "
            f"{number(100 * self.error, 2)} % of the follower's stroke.{cycle} "
            "Export the model (.json) for the law itself."
        )
