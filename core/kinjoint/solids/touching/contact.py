"""Where two parts touch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinjoint.geometry.transforms import Array, cross
from kinjoint.solids.parts import Part

# A contact that wraps less than this, a little under half a turn, cannot hold a shaft.
WRAPS = 2.9
Kind = Literal["plane", "cylinder", "cone", "sphere", "line", "point", "sampled"]


@dataclass(frozen=True, eq=False)
class Contact:
    """If the second part does not move against `normals` at `points`, it enters the first nowhere.

    `features` are empty for a sampled contact, which is approximate. `gap` is negative for
    interference. `arc` is the angle that a contact on a cylinder or a cone covers.
    """

    parts: tuple[Part, Part]
    kind: Kind
    features: tuple[int, ...]
    points: Array
    normals: Array
    gap: float = 0.0
    area: float = 0.0
    arc: float = 0.0

    @property
    def faces(self) -> list[str]:
        return [
            name for part, feature in zip(self.parts, self.features, strict=False) for name in part.face_names(feature)
        ]

    def turned(self) -> Contact:
        """The same contact, with its parts in the other order."""
        return Contact(
            self.parts[::-1], self.kind, self.features[::-1], self.points, -self.normals, self.gap, self.area, self.arc
        )

    @property
    def wrenches(self) -> Array:
        """Times the second part's twist against the first, each gives the rate at which a point lifts."""
        return np.hstack([cross(self.points, self.normals), self.normals])
