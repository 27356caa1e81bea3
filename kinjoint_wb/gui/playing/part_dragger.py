"""Drag a part in the 3D view, and let the mechanism follow."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pivy import coin

from kinjoint import Analysis, Posture, pull
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.motion.pulling import posture_at
from kinjoint_wb.gui.commands import guarded
from kinjoint_wb.gui.overlay import sight_line, view_of
from kinjoint_wb.gui.qt import QtCore
from kinjoint_wb.gui.selection import body_under
from kinjoint_wb.placed import Document

# A press that moves less is a click, and selects as it always does.
_LEAST_PIXELS = 4


class _Grip(NamedTuple):
    """`point` is where it was taken hold of, at the analysed pose."""

    body: str
    point: Array
    pixel: tuple[int, int]
    moves: Mapping[str, Array]


class PartDragger:
    """`shown` gives the moves that are on show. `show` is called with each new posture, and with True for the last."""

    def __init__(
        self,
        document: Document,
        analysis: Analysis,
        shown: Callable[[], Mapping[str, Array]],
        show: Callable[[Posture, bool], None],
    ) -> None:
        self._document, self._analysis, self._shown, self._show = document, analysis, shown, show
        self._view, self._moving = view_of(document), [body for group in analysis.rigid_groups[1:] for body in group]
        self._grip: _Grip | None = None
        self._posture: Posture | None = None
        self._pixel, self.is_dragging = (0, 0), False
        # Mouse events come faster than frames, so only the latest is followed.
        self._timer = QtCore.QTimer(singleShot=True)
        self._timer.timeout.connect(lambda: guarded(lambda: self._follow(is_last=False)))
        kinds = (coin.SoMouseButtonEvent, self._press), (coin.SoLocation2Event, self._move)
        self._callbacks = [(kind.getClassTypeId(), call) for kind, call in kinds]
        for kind, call in self._callbacks:
            self._view.addEventCallbackPivy(kind, call)

    def remove(self) -> None:
        self._timer.stop()
        self._grip, self.is_dragging = None, False
        # If the view is closed, its callbacks went with it.
        with suppress(RuntimeError, ReferenceError):
            for kind, call in self._callbacks:
                self._view.removeEventCallbackPivy(kind, call)

    def _press(self, callback: Any) -> None:
        event = callback.getEvent()
        if event.getButton() == coin.SoMouseButtonEvent.BUTTON1 and event.getState() == coin.SoButtonEvent.DOWN:
            self._grip = self._grip_at(tuple(event.getPosition().getValue()))
            return
        if self.is_dragging:
            callback.releaseEvents()
            callback.setHandled()
            self._timer.stop()
            guarded(lambda: self._follow(is_last=True))
        self._grip, self.is_dragging = None, False

    def _grip_at(self, pixel: tuple[int, int]) -> _Grip | None:
        info = self._view.getObjectInfo(pixel)
        if not info or not (body := body_under(self._document, info, self._moving)):
            return None
        moves, point = self._shown(), np.array([info[axis] for axis in "xyz"])
        return _Grip(body, apply(invert(moves.get(body, np.eye(4))), point), pixel, moves)

    def _move(self, callback: Any) -> None:
        self._pixel = tuple(callback.getEvent().getPosition().getValue())
        if self._grip and not self.is_dragging and math.dist(self._pixel, self._grip.pixel) >= _LEAST_PIXELS:
            # FreeCAD's selection would take the release for itself if that came over a solid.
            callback.grabEvents()
            self.is_dragging, self._posture = True, posture_at(self._analysis, self._grip.moves, self._posture)
        if self.is_dragging:
            callback.setHandled()
            self._timer.start(0)

    def _follow(self, is_last: bool) -> None:
        if self._grip and self._posture:
            point, direction = sight_line(self._view, *self._pixel)
            self._posture = pull(self._posture, (self._grip.body, self._grip.point), point, free_along=direction)
            self._show(self._posture, is_last)
