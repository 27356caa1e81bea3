"""A mechanism of points, bars and faces, on curves and surfaces."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.transforms import Vector, as_vector
from kinjoint.model.spline import Spline

# What each kind of condition can be between.
PAIRS = {
    "distance": (
        ("point", "point"),
        ("point", "bar"),
        ("bar", "bar"),
        ("point", "curve"),
        ("point", "surface"),
        ("bar", "curve"),
        ("bar", "surface"),
    ),
    "angle": (("bar", "bar"), ("bar", "face"), ("bar", "surface")),
    "tangent": (("bar", "curve"), ("bar", "surface"), ("face", "surface")),
    "parallel": (("bar", "bar"),),
}


@dataclass(frozen=True)
class Node:
    """A point that is `anchored`, slides `on` a curve or surface, is carried `on` a bar or face, or else is free.

    `position` is where it is drawn. `box`, a lowest and a highest corner, bounds the search for a free one.
    """

    name: str
    position: Vector | None = None
    on: str = ""
    anchored: bool = False
    box: tuple[Vector, Vector] | None = None

    def __post_init__(self) -> None:
        where = f"Point '{self.name}'"
        if self.position is not None:
            if np.shape(self.position) != (3,) or not np.isfinite(self.position).all():
                raise KinJointError(f"{where}: its position must be 3 finite numbers.")
            object.__setattr__(self, "position", as_vector(self.position))
        if self.anchored and (self.on or self.position is None):
            raise KinJointError(f"{where} is anchored, so it needs a position and cannot be on anything.")
        if self.box is not None:
            box = np.array(self.box, dtype=float)
            if self.on or self.anchored or box.shape != (2, 3) or not np.isfinite(box).all() or (box[0] > box[1]).any():
                raise KinJointError(f"{where}: only a free point has a box, which is a lowest and a highest corner.")
            object.__setattr__(self, "box", (as_vector(box[0]), as_vector(box[1])))


@dataclass(frozen=True)
class Bar:
    """With no `length` it stretches. `riders` are the ids of the bodies that move with it."""

    name: str
    points: tuple[str, ...]
    length: float | None = None
    riders: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _require_points(self, 2)
        if self.length is not None and not 0 < self.length < math.inf:
            raise KinJointError(f"Bar '{self.name}' cannot be {self.length} long. Give it a positive length.")


@dataclass(frozen=True)
class Face:
    """The plane of three points. Bars between them make it rigid."""

    name: str
    points: tuple[str, ...]
    riders: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _require_points(self, 3)


def _require_points(element: Bar | Face, count: int) -> None:
    for key in ("points", "riders"):
        object.__setattr__(element, key, tuple(getattr(element, key)))
    if not len(element.points) == len(set(element.points)) == count:
        raise KinJointError(f"{type(element).__name__} '{element.name}' needs {count} different points.")


@dataclass(frozen=True)
class Condition:
    """A constraint `between` two elements. `value` is a distance, or an angle in radians."""

    name: str
    kind: str
    between: tuple[str, ...]
    value: float = 0.0

    def __post_init__(self) -> None:
        where = f"Constraint '{self.name}'"
        object.__setattr__(self, "between", tuple(self.between))
        if self.kind not in PAIRS:
            raise UnknownNameError("kind", self.kind, PAIRS, where)
        if not len(self.between) == len(set(self.between)) == 2:
            raise KinJointError(f"{where} must be between two different elements.")
        if self.value and self.kind not in ("distance", "angle"):
            raise KinJointError(f"{where}: a {self.kind} constraint takes no value. Use a distance or an angle.")
        if not 0 <= self.value < math.inf:
            raise KinJointError(f"{where}: its value must be a finite number, and not negative.")


Element = Node | Bar | Face | Spline


def kind_of(element: Element) -> str:
    return element.kind if isinstance(element, Spline) else {Node: "point", Bar: "bar", Face: "face"}[type(element)]


@dataclass(frozen=True)
class Freeform:
    """With `planar` left open, it keeps to a plane if it is drawn in one and has no surface."""

    points: tuple[Node, ...]
    bars: tuple[Bar, ...] = ()
    splines: tuple[Spline, ...] = ()
    conditions: tuple[Condition, ...] = ()
    faces: tuple[Face, ...] = ()
    planar: bool | None = None

    def __post_init__(self) -> None:
        for key in ("points", "bars", "splines", "conditions", "faces"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
        everything: tuple[Element | Condition, ...] = (
            *self.points,
            *self.bars,
            *self.faces,
            *self.splines,
            *self.conditions,
        )
        for name, count in Counter(each.name for each in everything).items():
            if not name:
                raise KinJointError("An element has an empty name. Give each its own.")
            if count > 1:
                raise KinJointError(f"{count} elements are called '{name}'. Give each its own name.")
        for body, count in Counter(body for each in self.carriers for body in each.riders).items():
            if count > 1:
                raise KinJointError(f"'{body}' rides on {count} bars or faces. Keep it on one.")
        needs = nx.DiGraph()
        for each in self.carriers:
            needs.add_edges_from((each.name, self._named(name, each.name, "point").name) for name in each.points)
        carried: tuple[Node | Spline, ...] = (*self.points, *self.splines)
        for rider in (rider for rider in carried if rider.on):
            kinds = ("bar", "face", *("curve", "surface") * isinstance(rider, Node))
            needs.add_edge(rider.name, self._named(rider.on, rider.name, *kinds).name)
        for ring in nx.simple_cycles(needs):
            raise KinJointError(f"{', '.join(sorted(ring))} carry each other. Make one of the points free.")
        for condition in self.conditions:
            self.sides(condition)

    @property
    def carriers(self) -> tuple[Bar | Face, ...]:
        return (*self.bars, *self.faces)

    @cached_property
    def elements(self) -> dict[str, Element]:
        every: tuple[Element, ...] = (*self.points, *self.carriers, *self.splines)
        return {element.name: element for element in every}

    def _named(self, name: str, user: str, *kinds: str) -> Element:
        def fits(element: Element) -> bool:
            return not kinds or kind_of(element) in kinds

        if name not in self.elements or not fits(self.elements[name]):
            valid = (key for key, each in self.elements.items() if fits(each))
            raise UnknownNameError(" or ".join(kinds) or "element", name, valid, f"'{user}'")
        return self.elements[name]

    def sides(self, condition: Condition) -> tuple[Element, Element]:
        """Its two elements, in the order of `PAIRS`."""
        first, second = (self._named(name, condition.name) for name in condition.between)
        kinds, where = (kind_of(first), kind_of(second)), f"Constraint '{condition.name}'"
        if not {kinds, kinds[::-1]} & set(valid := PAIRS[condition.kind]):
            raise KinJointError(
                f"{where}: there is no {condition.kind} constraint between a {kinds[0]} and a {kinds[1]}. "
                f"Use one of: {', '.join(map('-'.join, valid))}."
            )
        most = 180 if kinds == ("bar", "bar") else 90
        if condition.kind == "angle" and math.degrees(condition.value) > most + 1e-9:
            raise KinJointError(f"{where}: give an angle of 0 to {most} degrees.")
        return (first, second) if kinds in valid else (second, first)
