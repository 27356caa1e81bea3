"""A free-form mechanism as unknowns and equations."""

from __future__ import annotations

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.conditions import Contact, Line, Plane, Side, impose, needs_tangents
from kinjoint.freeform.solver.jets import Jet
from kinjoint.freeform.solver.solve import require_few
from kinjoint.freeform.solver.system import Region, System, Terms, Unknown
from kinjoint.freeform.space import Space, drawn_at, flat_normal, heights, search_boxes
from kinjoint.freeform.spline_bounds import Patch
from kinjoint.geometry.transforms import Array, norm
from kinjoint.model.freeform import Bar, Condition, Element, Face, Freeform, Node, kind_of
from kinjoint.model.spline import Spline


class Formulation:
    """The system's places are the model's points in their order, and then the constraints' contacts."""

    def __init__(self, model: Freeform, space: Space) -> None:
        self.model, self.space = model, space
        self.unknowns: list[Unknown] = []
        self.columns: dict[str, list[int]] = {}
        self.patches: dict[str, Patch] = {}
        self.normals: dict[str, Array] = {}
        self.boxes = search_boxes(model, space)
        self.heights = heights(model, space)
        self.lengths = {bar.name: self._length(bar, bar.length) for bar in model.bars if bar.length}
        for node in model.points:
            if isinstance(spline := model.elements.get(node.on), Spline):
                self._slide(node.name, spline, tangents=False)
            elif node.name in self.boxes:
                self._add(node.name, [Unknown(node.name, fenced=True)] * len(space.axes))
        for condition in model.conditions:
            self._prepare(condition)
        require_few(len(self.unknowns))
        if not self.unknowns:
            raise KinJointError("No point of this mechanism can move. Add a free one, or one on a curve or a surface.")
        self.system = System(self.unknowns, lambda region: _Evaluation(self, region).terms())
        if self.system.freedoms > 1 and self.boxes and model.planar is None and not space.planar:
            raise KinJointError(
                f"This mechanism is not drawn in one plane, and in space it has at least {self.system.freedoms} "
                "freedoms. Branches need one or none. Add bars or constraints, or set it to be planar."
            )

    def _length(self, bar: Bar, length: float) -> float:
        """In the solver's units, and as seen in the plane."""
        rise = float(norm(self.heights[bar.points[0]] - self.heights[bar.points[1]]))
        if rise >= length * (1 - 1e-9):
            raise KinJointError(f"Bar '{bar.name}' joins layers that are {rise:g} apart. Make it longer than that.")
        return float(np.sqrt(length**2 - rise**2)) / self.space.size

    def _add(self, owner: str, unknowns: list[Unknown]) -> None:
        self.columns[owner] = list(range(len(self.unknowns), len(self.unknowns) + len(unknowns)))
        self.unknowns += unknowns

    def _slide(self, owner: str, spline: Spline, tangents: bool) -> None:
        self.patches[owner] = Patch(spline, self.as_carried(spline.poles, spline), tangents)
        self._add(owner, self.patches[owner].unknowns(owner))

    def _prepare(self, condition: Condition) -> None:
        first, second = self.model.sides(condition)
        if isinstance(second, Face) and self.space.planar:
            raise KinJointError(f"'{condition.name}' needs a spatial mechanism. Make it one, or use two bars.")
        if isinstance(second, Spline) and condition.kind == "angle":
            if (normal := flat_normal(self.as_carried(second.poles, second).reshape(-1, 3), 1.0)) is None:
                raise KinJointError(f"'{condition.name}': '{second.name}' is not flat. Give the angle to a plane.")
            self.normals[condition.name] = normal
        elif isinstance(second, Spline):
            value = condition.value / self.space.size
            tangents = needs_tangents(condition.kind, kind_of(first), second.kind, value, self.space.planar)
            self._slide(condition.name, second, tangents)

    def as_carried(self, points: Array, element: Node | Spline) -> Array:
        """In the frame of the bar or face that carries the element, if one does."""
        places = self.space.inward(points)
        if not isinstance(carrier := self.model.elements.get(element.on), Bar | Face):
            return places
        if isinstance(carrier, Bar) and not self.space.planar:
            raise KinJointError(
                f"In space a bar can spin, so '{carrier.name}' cannot carry '{element.name}'. Use a face."
            )
        corners = self.drawn(carrier, element.name)
        axes = _axes([Jet.constant(corner, 0) for corner in corners], None)
        return (places - corners[0]) @ np.array([axis.mid[0, :, 0] for axis in axes]).T

    def drawn(self, carrier: Bar | Face, user: str) -> Array:
        corners = self.space.inward([drawn_at(self.model, name, user) for name in carrier.points])
        if np.linalg.matrix_rank(corners[1:] - corners[0], tol=1e-6) < len(corners) - 1:
            raise KinJointError(
                f"'{carrier.name}' is drawn with no extent, so it cannot carry '{user}'. Part its points."
            )
        return corners


def _axes(corners: list[Jet], length: float | None) -> list[Jet]:
    """A frame along the first two points, and in space in the plane of all three."""

    def unit(way: Jet) -> Jet:
        return way * way.squared().root().reciprocal()

    along = (corners[1] - corners[0]) * (1 / length) if length else unit(corners[1] - corners[0])
    if along.mid.shape[1] == 2:
        return [along, along.turned()]
    normal = unit(along.cross(corners[2] - corners[0]))
    return [along, normal.cross(along), normal]


class _Evaluation:
    def __init__(self, formulation: Formulation, region: Region) -> None:
        self.source, self.model, self.region = formulation, formulation.model, region
        self.size = formulation.space.size
        self._points: dict[str, Jet] = {}

    def terms(self) -> Terms:
        terms = Terms(places=[self._point(node.name) for node in self.model.points])
        for bar in self.model.bars:
            if bar.length and not self._is_idle(bar):
                impose(
                    terms,
                    "distance",
                    self._point(bar.points[0]),
                    self._point(bar.points[1]),
                    self.source.lengths[bar.name],
                )
        for condition in self.model.conditions:
            first, second = (self._side(element, condition.name) for element in self.model.sides(condition))
            impose(
                terms, condition.kind, first, second, condition.value / (1 if condition.kind == "angle" else self.size)
            )
            terms.places += [second.point] if isinstance(second, Contact) else []
        return terms

    def _is_idle(self, bar: Bar) -> bool:
        """A bar between two anchors, as a four-bar's ground is, adds nothing if it fits."""
        ends = [node.position for node in self.model.points if node.name in bar.points and node.anchored]
        if (
            len(ends) == 2
            and abs((gap := float(norm(np.subtract(*np.array(ends))))) - (bar.length or 0)) > 1e-7 * self.size
        ):
            raise KinJointError(f"Bar '{bar.name}' joins anchors that are {gap:g} apart. Give it that length.")
        return len(ends) == 2

    def _constant(self, value: Array) -> Jet:
        return Jet.constant(value, self.region.mid.shape[1])

    def _point(self, name: str) -> Jet:
        if name not in self._points:
            node, source = self.model.elements[name], self.source
            assert isinstance(node, Node)
            if isinstance(spline := self.model.elements.get(node.on), Spline):
                point = self._contact(spline, name).point
            elif name in source.boxes:
                low, high = source.boxes[name]
                point = self.region.unknowns(source.columns[name]) * self._constant(high - low) + self._constant(low)
            else:
                point = self._carried(
                    node.on, self._constant(source.as_carried(np.array(node.position), node)), []
                ).point
            self._points[name] = point
        return self._points[name]

    def _contact(self, spline: Spline, owner: str) -> Contact:
        return self._carried(spline.on, *self.source.patches[owner].jets(self.region, self.source.columns[owner]))

    def _carried(self, on: str, point: Jet, ways: list[Jet]) -> Contact:
        if not isinstance(carrier := self.model.elements.get(on), Bar | Face):
            return Contact(point, ways)
        corners = [self._point(name) for name in carrier.points]
        side = next((bar.name for bar in self.model.bars if {*bar.points} == {*carrier.points[:2]}), "")
        first, *others = _axes(corners, self.source.lengths.get(side))
        point, *ways = (
            sum((axis * way[[index]] for index, axis in enumerate(others, 1)), first * way[[0]])
            for way in (point, *ways)
        )
        return Contact(corners[0] + point, ways)

    def _side(self, element: Element, owner: str) -> Side:
        if isinstance(element, Node):
            return self._point(element.name)
        if isinstance(element, Spline):
            if (normal := self.source.normals.get(owner)) is None:
                return self._contact(element, owner)
            plane = self._carried(element.on, self._constant(0 * normal), [self._constant(normal)])
            return Plane(plane.point, plane.tangents[0])
        start, *others = (self._point(name) for name in element.points)
        way = others[0] - start
        if isinstance(element, Face):
            return Plane(start, way.cross(others[1] - start))
        return Line(start, way, self.source.lengths[element.name] ** 2 if element.length else way.squared())
