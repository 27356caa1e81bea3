"""Move only the parts' drawing. A new placement makes FreeCAD 1.0 draw a shape anew, which is too slow to play."""

from __future__ import annotations

from collections.abc import Mapping

import FreeCAD

from kinjoint.geometry.transforms import Array
from kinjoint_wb.placed import DocumentObject, Placed, Placement, is_alive, placement_from
from kinjoint_wb.stored import role
from kinjoint_wb.write.part_placer import PartPlacer


class DrawingMover:
    """Use it while the document's parts are at rest. The elements of an array, and scaled links, are beyond it."""

    def __init__(self, placer: PartPlacer) -> None:
        self._placer, self._is_shown = placer, False
        self.is_able = all(map(_is_drawn_by_itself, placer.parts))
        self._annotations = [obj for obj in placer.document.Objects if role(obj) in ("Joint", "Label")]

    def show(self, moves: Mapping[str, Array]) -> None:
        self._is_shown = True
        for part, placement in self._placer.placements(moves):
            part.object.ViewObject.setTransformation(placement)
        for obj in (obj for obj in self._annotations if _exists(obj) and obj.BodyIds[0] in moves):
            obj.ViewObject.setTransformation(placement_from(moves[obj.BodyIds[0]]) * _own_placement(obj))

    def hide(self) -> None:
        shown = [*(part.object for part in self._placer.parts), *self._annotations] * self._is_shown
        for obj in filter(_exists, shown):
            obj.ViewObject.setTransformation(_own_placement(obj))
        self._is_shown = False


def _is_drawn_by_itself(part: Placed) -> bool:
    obj = part.path[-1]
    if isinstance(obj, int) or obj.isDerivedFrom("App::LinkElement"):
        return False
    return tuple(getattr(obj, "ScaleVector", (1, 1, 1))) == (1, 1, 1)


def _own_placement(obj: DocumentObject) -> Placement:
    return getattr(obj, "Placement", FreeCAD.Placement())


def _exists(obj: DocumentObject) -> bool:
    return is_alive(obj) and obj.ViewObject is not None
