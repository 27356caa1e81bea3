"""What a Distance joint means. It depends on its two elements, as in FreeCAD's makeMbdJointDistance."""

from __future__ import annotations

from dataclasses import dataclass

from kinjoint_wb.placed import Shape

# FreeCAD takes the earlier of two kinds as the first element.
_ORDER = ("plane", "cylinder", "cone", "torus", "sphere", "surface", "line", "circle", "curve", "point")
_GEOMETRY = {"Plane": "plane", "Cylinder": "cylinder", "Cone": "cone", "Toroid": "torus", "Sphere": "sphere"}
_GEOMETRY |= {"Line": "line", "Circle": "circle"}
# Our kind, and whether the elements' radii add to the distance. Every other pair is taken for two planes.
_MEANINGS = {
    ("point", "point"): ("point-point-distance", False),
    ("line", "line"): ("parallel-axes", False),
    ("line", "circle"): ("parallel-axes", True),
    ("circle", "circle"): ("parallel-axes", True),
    ("plane", "cylinder"): ("line-plane-distance", True),
    ("plane", "sphere"): ("point-plane-distance", True),
    ("cylinder", "cylinder"): ("parallel-axes", True),
    ("cylinder", "sphere"): ("point-line-distance", True),
    ("cylinder", "torus"): ("parallel-axes", True),
    ("torus", "sphere"): ("point-line-distance", True),
    ("sphere", "sphere"): ("point-point-distance", True),
    ("plane", "point"): ("point-plane-distance", False),
    ("cylinder", "point"): ("point-line-distance", True),
    ("sphere", "point"): ("point-point-distance", True),
    ("plane", "line"): ("line-plane-distance", False),
    ("line", "point"): ("point-line-distance", False),
    ("circle", "point"): ("point-plane-distance", False),
    ("curve", "point"): ("point-plane-distance", False),
}


@dataclass(frozen=True)
class Element:
    """A datum or a whole part has no kind."""

    kind: str = ""
    radius: float = 0.0


def element_of(shape: Shape) -> Element:
    if shape.ShapeType == "Vertex":
        return Element("point")
    fallback = "surface" if shape.ShapeType == "Face" else "curve"
    try:
        geometry = shape.Surface if shape.ShapeType == "Face" else shape.Curve
    except TypeError:
        return Element(fallback)
    kind = _GEOMETRY.get(type(geometry).__name__, fallback)
    return Element(kind, geometry.Radius if kind in ("cylinder", "sphere", "circle") else 0.0)


def meaning(first: Element, second: Element, distance: float) -> tuple[str, float, bool]:
    """Our kind, its value, and whether our frames come in the opposite order to the joint's."""
    swap = bool(first.kind and second.kind) and _ORDER.index(first.kind) > _ORDER.index(second.kind)
    kinds = (second.kind, first.kind) if swap else (first.kind, second.kind)
    kind, with_radii = _MEANINGS.get(kinds, ("plane-plane-distance", False))
    value = distance + (first.radius + second.radius) * with_radii
    if kinds == ("point", "point"):
        value = max(value, 0.0)
    # The solver names the plane or the line first; our kinds name it last.
    reverse = kind in ("line-plane-distance", "point-plane-distance", "point-line-distance")
    return kind, value if "plane" in kind else abs(value), swap != reverse
