"""Steps with one unknown angle and up to four solutions: a point on a cylinder, and a link that swivels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm, reject, unit
from kinjoint.motion.planning.loci import Cylinder, Level, Plane, Sphere
from kinjoint.motion.planning.marks import Mark
from kinjoint.motion.planning.roots import angle_roots, followed, is_simple
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import Keys, Span, axes_of, span_vectors


def _about(axis: Array) -> Array:
    """Axes, as columns, of which this is the first."""
    return axes_of(axis, np.eye(3)[np.abs(axis).argmin(axis=-1)])


def _each(values: Array | float) -> Array:
    """A number for each frame, ready to meet several angles."""
    return np.reshape(values, (-1, 1))


@dataclass(frozen=True)
class Round:
    """Find a point where `cylinder` meets the circle or ellipse that `plane` cuts from `solid`."""

    text: str
    name: str
    unknown: int
    saved: tuple[float, ...]
    plane: Plane
    solid: Sphere | Cylinder
    cylinder: Cylinder

    @property
    def needs(self) -> Keys:
        return (*self.plane.needs, *self.solid.needs, *self.cylinder.needs)

    @property
    def gives(self) -> Keys:
        return (self.unknown,)

    def _points(self, state: State, angles: Array) -> Array:
        (normal, offset), (centre, squared) = self.plane.at(state), self.solid.at(state)
        normal, height = unit(normal), (offset - dot(normal, centre)) / norm(normal)
        if isinstance(self.solid, Cylinder):
            along = state.found[self.solid.axis]
        else:
            along, squared = normal, squared - height**2
        axes = _about(along)[:, None]
        ring = np.cos(angles)[..., None] * axes[..., 1] + np.sin(angles)[..., None] * axes[..., 2]
        ring = np.sqrt(_each(squared))[..., None] * ring
        rise = (_each(height) - dot(ring, normal[:, None])) / _each(dot(along, normal))
        return centre[:, None] + ring + rise[..., None] * along[:, None]

    def _candidates(self, state: State) -> tuple[Array, Array, Array]:
        (centre, squared), axis = self.cylinder.at(state), state.found[self.cylinder.axis]

        def residual(angles: Array) -> Array:
            return norm(reject(self._points(state, angles) - centre[:, None], axis[:, None])) ** 2 - _each(squared)

        roots, size = angle_roots(residual), state.linkage.size
        return roots, self._points(state, roots.real) / size, np.divide(self.saved, size)

    def suits(self, saved: State) -> bool:
        return is_simple(*self._candidates(saved))

    def run(self, state: State) -> None:
        roots, places, saved = self._candidates(state)
        state.found[self.unknown] = places[followed(state, roots, places, saved, self.name)] * state.linkage.size


@dataclass(frozen=True)
class Rests:
    """A link's point lies in a known plane or, with a `normal`, at a known height along its own direction."""

    plane: Plane
    point: Mark
    normal: Mark | None = None

    def row(self, state: State, turns: Array) -> Array:
        """n and d, with n . shift = d, for the link turned by each of (frames, angles, 3, 3)."""
        if self.normal and isinstance(self.plane, Level):
            normal = _turned(turns, state.own(self.normal))
            offset = _each(self.plane.height(state)) + dot(normal, state.found[self.plane.base][:, None])
        else:
            normal, offset = self.plane.at(state)
            normal, offset = normal[:, None], _each(offset)
        offset = (offset - dot(normal, _turned(turns, state.own(self.point)))) / state.linkage.size
        return np.concatenate([np.broadcast_to(normal, (*offset.shape, 3)), offset[..., None]], axis=-1)

    @property
    def needs(self) -> Keys:
        return (self.plane.base,) if self.normal and isinstance(self.plane, Level) else self.plane.needs


@dataclass(frozen=True)
class Planes:
    """Four planes have a shift in common only at certain turns."""

    rests: tuple[Rests, ...]

    @property
    def needs(self) -> Keys:
        return tuple(key for rest in self.rests for key in rest.needs)

    def residual(self, state: State, turns: Array) -> Array:
        return np.linalg.det(np.stack(np.broadcast_arrays(*(rest.row(state, turns) for rest in self.rests)), axis=-2))


@dataclass(frozen=True)
class Tangent:
    """A link that is held at `pivot` carries the axis of a cylinder, on which a known `point` lies."""

    pivot: tuple[int, Mark]
    point: int
    cylinder: Cylinder
    centre: Mark
    axis: Mark

    @property
    def needs(self) -> Keys:
        return self.pivot[0], self.point

    def residual(self, state: State, turns: Array) -> Array:
        arm = (state.found[self.point] - state.found[self.pivot[0]])[:, None]
        arm = arm - _turned(turns, state.own(self.centre) - state.own(self.pivot[1]))
        return norm(cross(arm, _turned(turns, state.own(self.axis)))) ** 2 - _each(self.cylinder.squared(state))


@dataclass(frozen=True)
class Swivel:
    """Turn a link about its one known span until a condition holds."""

    text: str
    name: str
    link: int
    span: Span
    condition: Planes | Tangent

    @property
    def needs(self) -> Keys:
        return (*(unknown for unknown, _ in self.span), *self.condition.needs)

    @property
    def gives(self) -> Keys:
        return (("turn", self.link),)

    def _candidates(self, state: State) -> tuple[Array, Array, Array]:
        own, found = (_about(vector)[:, None] for vector in span_vectors(state, self.span))

        def turns(angles: Array) -> Array:
            spin = np.zeros((*angles.shape, 3, 3))
            spin[..., 0, 0], spin[..., 2, 1], spin[..., 1, 2] = 1, np.sin(angles), -np.sin(angles)
            spin[..., 1, 1] = spin[..., 2, 2] = np.cos(angles)
            return found @ spin @ own.swapaxes(-1, -2)

        roots = angle_roots(lambda angles: self.condition.residual(state, turns(angles)))
        return roots, turns(roots.real).reshape(-1, 4, 9), np.eye(3).ravel()

    def suits(self, saved: State) -> bool:
        return is_simple(*self._candidates(saved))

    def run(self, state: State) -> None:
        roots, places, saved = self._candidates(state)
        state.turns[self.link] = places[followed(state, roots, places, saved, self.name)].reshape(-1, 3, 3)


def _turned(turns: Array, vectors: Array) -> Array:
    return (turns @ vectors[:, None, :, None])[..., 0]
