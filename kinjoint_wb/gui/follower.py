"""Keep annotations on their parts while those are dragged. Without this they catch up at a recompute."""

from __future__ import annotations

from typing import Any

import FreeCAD


class _Follower:
    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name not in ("Placement", "PlacementList") or FreeCAD.isRestoring() or obj.Document.Transacting:
            return
        for user in obj.InList:
            if getattr(user, "KinJointRole", "") in ("Joint", "Label"):
                for target, expression in user.ExpressionEngine:
                    setattr(user, target, user.evalExpression(expression))
                user.purgeTouched()


def start() -> None:
    FreeCAD.addDocumentObserver(_Follower())
