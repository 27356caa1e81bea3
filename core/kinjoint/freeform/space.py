"""Where a free-form mechanism lies: its plane if it has one, its size, and how far each point can reach."""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, frame_along, norm
from kinjoint.model.body import box_corners
from kinjoint.model.freeform import Bar, Freeform, Node
from kinjoint.model.spline import Spline

_FLAT = 1e-7


class Space(NamedTuple):
    """The solver's coordinates: from `origin`, along two or three `axes`, in units of `size`."""

    origin: Array
    axes: Array
    size: float

    @property
    def planar(self) -> bool:
        return len(self.axes) == 2

    def inward(self, points: ArrayLike) -> Array:
        return (np.asarray(points) - self.origin) @ self.axes.T / self.size

    def outward(self, places: Array) -> Array:
        return places @ self.axes * self.size + self.origin


def flat_normal(points: Array, size: float) -> Array | None:
    """Of a plane through all the points; along a global axis where there is a choice."""
    offsets = points - points.mean(0)
    candidates = [*np.eye(3)[::-1], np.linalg.svd(offsets.T @ offsets)[2][-1]]
    return next((normal for normal in candidates if np.abs(offsets @ normal).max() <= _FLAT * size), None)


def space_of(model: Freeform) -> Space:
    drawn = [node.position for node in model.points if node.position] + [s.poles for s in model.splines]
    drawn += [np.array(node.box) for node in model.points if node.box and not model.planar]
    if not drawn:
        raise KinJointError("Nothing holds this mechanism. Anchor a point, or put one on a curve or a surface.")
    points = np.vstack([np.reshape(each, (-1, 3)) for each in drawn])
    size = max([float(norm(np.ptp(points, axis=0))), *(bar.length or 0 for bar in model.bars)]) or 1.0
    normal = None if any(spline.kind == "surface" for spline in model.splines) else flat_normal(points, size)
    # Only in the plane can a bar carry anything.
    carried = {node.on for node in model.points} | {spline.on for spline in model.splines}
    if normal is None and (model.planar or (model.planar is None and carried & {bar.name for bar in model.bars})):
        normal = _normal_of_layers(model, size)
    if normal is None or model.planar is False:
        return Space(points.mean(0), np.eye(3), size)
    return Space(points.mean(0), frame_along((0, 0, 0), normal)[:3, :2].T, size)


def _normal_of_layers(model: Freeform, size: float) -> Array:
    """Real parts lie one above another. Their curves must then say which way is up."""
    if model.splines and all(spline.kind == "curve" for spline in model.splines):
        level = np.vstack([np.subtract(spline.poles, spline.poles[0]) for spline in model.splines])
        if np.linalg.matrix_rank(level, tol=1e-4 * size) > 1 and (normal := flat_normal(level, size)) is not None:
            return normal
    raise KinJointError(
        "A planar mechanism has no surface, and lies in one plane or has flat curves in parallel ones. Make it "
        "spatial, and let faces carry what bars do."
    )


def heights(model: Freeform, space: Space) -> dict[str, Array]:
    """The way from the plane to each point's layer."""
    found = {}
    for node in model.points:
        spline = model.elements.get(node.on)
        place = spline.poles[0] if isinstance(spline, Spline) else node.position
        found[node.name] = place - space.outward(space.inward(place)) if place and space.planar else np.zeros(3)
    return found


def drawn_at(model: Freeform, name: str, user: str) -> Array:
    node = model.elements[name]
    assert isinstance(node, Node)
    if node.position is None:
        raise KinJointError(
            f"'{user}' is carried from where it is drawn, so point '{name}' needs a position. Give one."
        )
    return np.array(node.position)


def search_boxes(model: Freeform, space: Space) -> dict[str, Array]:
    """For each free point, the lowest and highest corner of what its bars and distances let it reach."""
    tethers = nx.DiGraph()
    tethers.add_nodes_from(model.elements)
    spans = [(bar.points, bar.length) for bar in model.bars if bar.length]
    spans += [(c.between, c.value) for c in model.conditions if c.kind == "distance"]
    for (first, second), length in spans:
        if not any(isinstance(model.elements[name], Bar) for name in (first, second)):
            for holder, held in ((first, second), (second, first)):
                if isinstance(model.elements[held], Node):
                    tethers.add_edge(holder, held, weight=length)
    fixed = {node.name: np.array([node.position]) for node in model.points if node.anchored}
    fixed |= {node.name: box_corners(node.box) for node in model.points if node.box}
    fixed |= {spline.name: np.reshape(spline.poles, (-1, 3)) for spline in model.splines if not spline.on}
    carried: tuple[Node | Spline, ...] = (*model.points, *model.splines)
    for each in (each for each in carried if each.on):
        if isinstance(carrier := model.elements[each.on], Node | Spline):
            tethers.add_edge(each.on, each.name, weight=0.0)
            continue
        own = each.poles if isinstance(each, Spline) else drawn_at(model, each.name, each.name)
        arms = np.reshape(own, (-1, 3)) - drawn_at(model, carrier.points[0], each.name)
        tethers.add_edge(carrier.points[0], each.name, weight=float(norm(arms).max()))
    reaches = {name: nx.single_source_dijkstra_path_length(tethers, name) for name in fixed}
    boxes = {}
    for node in (node for node in model.points if not node.anchored and not node.on):
        held_by = [(space.inward(fixed[name]), far[node.name]) for name, far in reaches.items() if node.name in far]
        if not held_by:
            raise KinJointError(
                f"Nothing bounds point '{node.name}'. KinematicPair it with a bar, or give it a box to be sought in."
            )
        # A little more than it can reach, so that no motion merely touches the edge.
        slack = [(points, 1.013 * length / space.size) for points, length in held_by]
        low = np.max([points.min(0) - length for points, length in slack], axis=0)
        high = np.min([points.max(0) + length for points, length in slack], axis=0)
        boxes[node.name] = np.array([low, np.maximum(high, low + 1e-3)])
    return boxes
