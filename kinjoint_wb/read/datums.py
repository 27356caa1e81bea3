"""The datum points and coordinate systems of parts, as named points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from kinjoint.model.assembly import Assembly, Point, body_labels
from kinjoint_wb.placed import Document, DocumentObject, Placed, linked, placement_of, unfolded

_DATUMS = ("App::LocalCoordinateSystem", "App::Point", "PartDesign::Point", "PartDesign::CoordinateSystem")


def datum_points(document: Document, assembly: Assembly) -> list[Point]:
    """Under their labels. A label that several have gets its part's before it, as in Finger2.Tip."""
    placed = {body: part for body in assembly.bodies if (part := Placed.find(document, body.id))}
    holders = Counter(part.path[:end] for part in placed.values() for end in range(1, len(part.path) + 1))
    found = []
    for body, part in placed.items():
        # A container that holds no other part belongs to this one, with all its datums.
        own = (part.path[:end] for end in range(1, len(part.path) + 1))
        for path in [path for path in own if holders[path] == 1][:1]:
            into = placement_of(body.pose).inverse()
            found += [(each.object.Label, body.id, into.multVec(each.placement.Base)) for each in _datums(Placed(path))]
    uses, labels, taken = (
        Counter(label for label, *_ in found),
        body_labels(assembly),
        {p.name for p in assembly.points},
    )
    points = {}
    for label, body_id, position in found:
        name = label if uses[label] == 1 and label not in taken else f"{labels[body_id]}.{label}"
        points[name] = Point(name, body_id, (position.x, position.y, position.z))
    return [point for name, point in points.items() if name not in taken]


def _datums(holder: Placed) -> Iterator[Placed]:
    inner = linked(holder.object)
    for obj in unfolded(inner) if inner.hasExtension("App::GeoFeatureGroupExtension") else ():
        if _is_datum(obj):
            yield holder.child(obj)
        elif obj.hasExtension("App::GeoFeatureGroupExtension") or linked(obj) is not obj:
            yield from _datums(holder.child(obj))


def _is_datum(obj: DocumentObject) -> bool:
    kinds = (kind for kind in _DATUMS if obj.isDerivedFrom(kind))
    return (any(kinds) or obj.TypeId == "Part::DatumPoint") and not obj.isDerivedFrom("App::Origin")
