"""Name a point of a part by where it is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.errors import KinJointError
from kinjoint.geometry.quantities import LARGEST
from kinjoint.geometry.transforms import Array, apply, as_vector
from kinjoint.model.assembly import Assembly, Point


def with_point(assembly: Assembly, name: str, part: str, position: ArrayLike) -> Assembly:
    """The assembly with one more named point, in place of any of that name. The position is global, as saved.

    >>> from kinjoint import example
    >>> with_point(example("crank-rocker"), "tip", "Coupler", (60, 70, 0)).points[-1]
    Point(name='tip', body='Coupler', position=(60.0, 70.0, 0.0))
    """
    body, place = assembly.body(part), checked_vector(position, f"position for the point '{name}'")
    if not isinstance(name, str) or not name.strip():
        raise KinJointError(f"The point on '{body.label}' has no name. Give it one.")
    point = Point(name, body.id, as_vector(apply(body.pose.inverse().matrix, place)))
    return replace(assembly, points=(*(other for other in assembly.points if other.name != name), point))


def checked_vector(values: ArrayLike, what: str) -> Array:
    try:
        vector = np.array(values, dtype=float).reshape(3)
    except (TypeError, ValueError):
        vector = np.full(3, np.nan)
    if not (np.abs(vector) < LARGEST).all():
        raise KinJointError(f"{values!r} is no {what}. Give three finite numbers.")
    return vector
