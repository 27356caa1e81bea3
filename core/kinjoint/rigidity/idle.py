"""Freedoms that change nothing else: a pin spinning in its holes, a rod between two ball joints."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from kinjoint.geometry.screws import name_motion
from kinjoint.geometry.transforms import Array, adjoint, apply, cross, extent, invert, norm, reject, twist_basis, unit
from kinjoint.model.body import corners
from kinjoint.model.kinds import rows_of
from kinjoint.model.law import gauge_rows
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.motion_space import MotionSpace

# A round part wider than this share of the assembly is a wheel, and its spin is the point of it.
_WIDEST_PIN = 0.3
_FREE = 1e-5
_BALL, _BORE = rows_of("spherical"), rows_of("cylindrical")


class IdleFreedoms:
    """`twists` gives each idle rigid group its idle twists at rest, in columns; `count` is their number."""

    def __init__(self, space: MotionSpace) -> None:
        self._space, self._framework = space, space.framework
        framework = space.framework
        self._ends = space.group[framework.ends]
        self._touching: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for constraint, (first, second) in enumerate(self._ends.tolist()):
            if first != second:
                self._touching[first][second].append(constraint)
                self._touching[second][first].append(constraint)
        self._members = defaultdict(list)
        for body, group in enumerate(space.group[framework.nodes].tolist()):
            self._members[group].append(body)
        # Away from rest, where no first-order motion can pass for a finite one.
        frames = space.moves[:2, framework.ends] @ framework.frames
        wrenches = Equations(framework.rows, framework.frames).evaluate(frames)[1]
        self._wrenches = np.split(wrenches, np.cumsum([len(rows) for rows in framework.rows])[:-1], axis=1)
        self.twists: dict[int, Array] = {}
        self.count = 0
        groups = sorted(set(self._touching) - {0})
        for group in groups:
            self._add([group], self._spin_of_group(group))
        for group in groups:
            for other in self._touching[group]:
                if other > group and not {group, other} & self.twists.keys():
                    self._add([group, other], self._spin_between_balls([group, other]))

    def _add(self, groups: list[int], twists: Array | None) -> None:
        if twists is not None and (twists := self._unseen_by_laws(groups, twists)).size:
            self.twists.update(dict.fromkeys(groups, twists))
            self.count += twists.shape[1]

    def _unseen_by_laws(self, groups: list[int], twists: Array) -> Array:
        """A follower's slide is the point of it, and its spin is still idle."""
        framework = self._framework
        if not framework.laws:
            return twists
        bodies, frames = framework.gauges()
        crosses = np.isin(self._space.group[framework.nodes[bodies]], groups).sum(axis=2).ravel() == 1
        rows = [gauge_rows(end.slide) for law in framework.laws for end in (law.leader, law.follower)]
        wrenches = Equations(rows, frames.reshape(-1, 2, 4, 4)).evaluate(frames.reshape(-1, 2, 4, 4))[1][crosses]
        basis = twist_basis(np.zeros(3), framework.size)
        free = np.linalg.qr(np.linalg.solve(basis, twists))[0]
        _, values, directions = np.linalg.svd(unit(wrenches @ basis) @ free)
        return basis @ free @ directions[(values > 1e-3).sum() :].T if crosses.any() else twists

    def _outside(self, groups: list[int]) -> list[list[int]]:
        return [bundle for g in groups for other, bundle in self._touching[g].items() if other not in groups]

    def _free(self, group: int, constraints: list[int]) -> tuple[Array, Array]:
        """The unit-free twists that these constraints leave to the group at both poses, and their basis."""
        centre, radius = extent(self._framework.frames[constraints][..., :3, 3].reshape(-1, 3))
        basis = twist_basis(centre, max(radius, 0.01 * self._framework.size))
        wrenches = np.concatenate([self._wrenches[index] for index in constraints], axis=1)
        resistance = unit(wrenches @ adjoint(self._space.moves[:2, group]) @ basis).reshape(-1, 6)
        _, values, directions = np.linalg.svd(resistance, full_matrices=len(resistance) < 6)
        return directions[(values > _FREE).sum() :].T, basis

    def _spin_of_group(self, group: int) -> Array | None:
        bundles = self._outside([group])
        constraints = [constraint for bundle in bundles for constraint in bundle]
        if (axis := self._round_axis(group)) is not None:
            return self._along_axis(group, constraints, *axis)
        if any(self._framework.bodies[body].box for body in self._members[group]):
            return self._spin_between_balls([group])
        # With no shape to go by, a part on one neighbour is a door or a lever, and one on several a pin.
        if len(bundles) == 1 or self._has_two_hinges(constraints):
            return None
        free, basis = self._free(group, constraints)
        if not free.size:
            return None
        return basis @ free if name_motion(free[None], free[None], _FREE).type in ("revolute", "cylindrical") else None

    def _has_two_hinges(self, constraints: list[int]) -> bool:
        """On axes that are plainly apart, as most links have. That saves taking a rank."""
        hinges = [index for index in constraints if self._framework.constraints[index].kind == "revolute"]
        if len(hinges) < 2:
            return False
        first, second = self._framework.frames[hinges[0], 0], self._framework.frames[hinges[-1], 0]
        return bool(np.abs((second[:3, 3] - first[:3, 3]) @ first[:3, :2]).max() > 1e-3 * self._framework.size)

    def _spin_between_balls(self, groups: list[int]) -> Array | None:
        if any(len(self._touching[group]) != 2 for group in groups):
            return None
        bundles = self._outside(groups)
        if any(len(bundle) > 1 for bundle in bundles):
            return None
        ends = sorted((bundle[0] for bundle in bundles), key=lambda index: self._framework.rows[index] != _BALL)
        (ball, other), slack = self._framework.frames[ends, 0], _FREE * self._framework.size
        along = other[:3, 3] - ball[:3, 3]
        if self._framework.rows[ends[0]] != _BALL:
            return None
        # Each half of a ram spins by itself between its ball and the bore.
        if self._framework.rows[ends[1]] == _BORE and len(groups) == 1:
            in_line = norm(reject(along, other[:3, 2])) <= slack
            return _spin_and_slide(ball[:3, 3], other[:3, 2])[:, :1] if in_line else None
        if self._framework.rows[ends[1]] != _BALL or norm(along) <= slack:
            return None
        return _spin_and_slide(ball[:3, 3], unit(along))[:, :1]

    def _round_axis(self, group: int) -> tuple[Array, Array] | None:
        """The one axis about which every body of the group is round, if the group is also slender."""
        framework = self._framework
        frames, points = [], []
        for index in self._members[group]:
            body = framework.bodies[index]
            if body.round_about is None:
                return None
            frames.append(framework.poses[index] @ body.round_about.matrix)
            points.append(apply(framework.poses[index], corners(body)))
        seen = invert(frames[0]) @ np.array(frames)
        radius = norm(reject(np.concatenate(points) - frames[0][:3, 3], frames[0][:3, 2])).max(initial=0) / np.sqrt(2)
        coaxial = np.abs(seen[:, :2, 2]).max() < 0.03 and np.abs(seen[:, :2, 3]).max() <= 0.1 * radius
        return (frames[0][:3, 3], frames[0][:3, 2]) if coaxial and 2 * radius < _WIDEST_PIN * framework.size else None

    def _along_axis(self, group: int, constraints: list[int], point: Array, direction: Array) -> Array | None:
        """The free twists that lie along this axis, which is known only as well as a centroid is."""
        free, basis = self._free(group, constraints)
        axial = np.linalg.qr(np.linalg.solve(basis, _spin_and_slide(point, direction)))[0]
        if not free.size:
            return None
        mix, cosines, _ = np.linalg.svd(free.T @ axial, full_matrices=False)
        idle = free @ mix[:, cosines > 0.999]
        # A round rod that slides but cannot spin is keyed, and so is meant to slide.
        return basis @ idle if np.abs(idle[:3]).max(initial=0) > 0.01 else None


def _spin_and_slide(point: Array, direction: Array) -> Array:
    return np.column_stack([np.r_[direction, cross(point, direction)], np.r_[0, 0, 0, direction]])
