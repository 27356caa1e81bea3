"""Round bosses that stand out of a block, as the shaft of a motor and the horn of a servo do."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from kinjoint.geometry.transforms import Array, norm
from kinjoint.solids.axes import Axis, axes_of
from kinjoint.solids.features import Features
from kinjoint.solids.parts import Part

# A motor fills this much of its box, and its box is no flatter than this.
_FULL, _STOUT = 0.35, 0.22
# As shares of the block's width and length: the widest and the narrowest boss, and how near its end one must reach.
_WIDEST, _NARROWEST, _NEAR_THE_END = 0.62, 0.012, 0.12
# In radians: what is left of a shaft with two flats.
_FLATTED = 2.2
_known: WeakKeyDictionary[Features, list[Boss]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Boss:
    """Nothing of the shape near the axis is wider than `radius` beyond the heights in `block`."""

    axis: Axis
    radius: float
    block: tuple[float, float]

    def holds(self, points: Array) -> bool:
        """Are these points, in the shape's coordinates, on it? Some may be opposite it, where a servo has its idler."""
        arms, ends = points - self.axis.point, self.axis.profile[1]
        # Screws reach into a horn, and beyond it.
        heights, slack = arms @ self.axis.direction, 0.3 * self.axis.length
        beyond = (heights <= self.block[0] + slack) | (heights >= self.block[1] - slack)
        opposite = (heights <= ends.min() + slack) | (heights >= ends.max() - slack)
        within = norm(arms - heights[:, None] * self.axis.direction) <= 1.4 * self.radius
        return bool((within & (beyond | opposite)).mean() > 0.95 and beyond.mean() > 0.15)


def bosses_of(part: Part) -> list[Boss]:
    features = part.features
    if features not in _known:
        sides = np.ptp(features.box, axis=0)
        stout = part.volume >= _FULL * sides.prod() and sides.min() >= _STOUT * sides.max()
        wide = [axis for axis in axes_of(part).axes if stout and axis.radius.max() > _NARROWEST * features.size]
        found = [boss for axis in wide if (boss := _boss(axis))]
        # A part with many is a plate with pegs.
        _known[features] = found if len(found) <= 3 else []
    return _known[features]


def _boss(axis: Axis) -> Boss | None:
    shafts = (axis.sense > 0) & (axis.arc > _FLATTED)
    if not shafts.any():
        return None
    radii, heights = axis.profile
    shafts &= axis.radius <= _WIDEST * axis.outer_radius
    margin = _NEAR_THE_END * axis.length
    block, widest = [-np.inf, np.inf], 0.0
    for side, sign in enumerate((-1, 1)):
        tops = (sign * axis.spans).max(axis=1)
        if (outermost := shafts & (tops >= (sign * heights).max() - margin)).any():
            radius = float(axis.radius[outermost].max())
            shoulder = (sign * heights[radii > 1.1 * radius]).max(initial=-np.inf)
            if tops[outermost].max() > shoulder - 0.2 * margin:
                block[side], widest = sign * float(min(shoulder, tops[outermost].max())), max(widest, radius)
    return Boss(axis, widest, (block[0], block[1])) if widest else None
