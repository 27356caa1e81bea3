"""Keep what KinJoint has drawn on the parts that it belongs to."""

from __future__ import annotations

from functools import cache
from typing import Any

import FreeCAD

from kinjoint_wb.dependencies import installation_advice


class _Follower:
    """Moves annotations while their parts are dragged. Without it they catch up at a recompute."""

    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name not in ("Placement", "PlacementList") or FreeCAD.isRestoring() or obj.Document.Transacting:
            return
        for user in obj.InList:
            if getattr(user, "KinJointRole", "") in ("Joint", "Label"):
                for target, expression in user.ExpressionEngine:
                    setattr(user, target, user.evalExpression(expression))
                user.purgeTouched()


class _Redrawer:
    """Points and bars hold no Python, so a recompute does not move them by itself."""

    def slotRecomputedDocument(self, document: Any) -> None:
        if any(getattr(obj, "KinJointRole", "") == "Point" for obj in document.Objects) and not installation_advice():
            from kinjoint_wb.write.freeform.objects import redraw_all

            redraw_all(document)


@cache
def follow_geometry() -> None:
    FreeCAD.addDocumentObserver(_Redrawer())


def start() -> None:
    FreeCAD.addDocumentObserver(_Follower())
