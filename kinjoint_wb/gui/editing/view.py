"""A linkage that is being edited, as it runs in the 3D view, and the mouse that drags it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pivy import coin

from kinjoint import Editor
from kinjoint.editing.sweeps import Sweep
from kinjoint.editing.terms import TIGHT
from kinjoint_wb.gui.overlay import Overlay, Strokes
from kinjoint_wb.placed import Document

_REACH_IN_PIXELS, _MOST_LABELS = 9, 24


class Grip(NamedTuple):
    """What the mouse holds, as the method of the editor that moves it, and how far it has gone."""

    method: str
    node: int
    at: float
    by: complex = 0j


def _label(parent: coin.SoGroup, name: str) -> coin.SoTranslation:
    node, place, font, text = coin.SoSeparator(), coin.SoTranslation(), coin.SoFont(), coin.SoText2()
    font.size, text.string = 14, f"   {name}"
    for child in (place, font, text):
        node.addChild(child)
    parent.addChild(node)
    return place


class LinkageView:
    """`dragged` is called with the grip at each move of the mouse, and with True when it lets go."""

    def __init__(self, document: Document, editor: Editor, dragged: Callable[[Grip, bool], None]) -> None:
        self._draft, self._dragged, self._overlay = editor._draft, dragged, Overlay(document, editor.plane)
        self._planar, root = self._draft.program.planar, self._overlay.root
        self._ghost, self._box = Strokes(root, (0.62, 0.64, 0.68), 1.5), Strokes(root, (0.2, 0.8, 0.3), 2)
        self._wanted, self._paths = Strokes(root, (1, 1, 1), 1), Strokes(root, (1, 0.55, 0), 2.5)
        self._guides, self._bars = Strokes(root, (0.2, 0.8, 0.3), 2), Strokes(root, (0.3, 0.65, 1), 4)
        self._tight, self._pivots = Strokes(root, (1, 0.1, 0.1), 19, dots=True), Strokes(root, (0, 0, 0), 14, dots=True)
        self._handles = Strokes(root, (1, 0.95, 0.4), 9, dots=True)
        self._labels = [_label(root, name) for name in editor.points] if len(editor.points) <= _MOST_LABELS else []
        self.traced: set[int] = set()
        self.grip: Grip | None = None
        self._start = 0j
        self._still: int | None = None
        kinds = (coin.SoMouseButtonEvent, self._press), (coin.SoLocation2Event, self._move)
        self._callbacks = [(kind.getClassTypeId(), call) for kind, call in kinds]
        for kind, call in self._callbacks:
            self._overlay.view.addEventCallbackPivy(kind, call)
        self.reshape()

    def remove(self) -> None:
        try:
            for kind, call in self._callbacks:
                self._overlay.view.removeEventCallbackPivy(kind, call)
        except (RuntimeError, ReferenceError):
            pass  # The view is closed, and its callbacks went with it.
        self._overlay.remove()

    def reshape(self) -> None:
        """Take up the draft's latest linkage."""
        draft, frames = self._draft, self._draft.cycle.frames
        self.sweep = Sweep(draft.program, draft.trial, frames)
        margins = draft.program.margins(draft.program.run(draft.trial, frames)).min(axis=1)
        self.tight = [gauge.node for gauge, margin in zip(draft.program.gauges, margins, strict=True) if margin < TIGHT]
        self._paths.show([self.sweep.nodes[node] for node in self.traced])
        self._wanted.show([goal.targets for goal in draft.goals() if goal.at is None])
        low, high = (draft.box.low, draft.box.high) if draft.box else (0j, 0j)
        self._box.show([[low, complex(high.real, low.imag), high, complex(low.real, high.imag), low]] * bool(draft.box))

    def show(self, frame: int, running: bool) -> None:
        """While it runs, the handles stay on the saved pose, where they can be caught."""
        planar, sweep, now = self._planar, self.sweep, self.sweep.nodes[:, frame]
        self._still = None if running else frame
        held, ends = self._held(), planar.bar_ends.T[[bool(bar[0]) for bar in planar.bars]]
        self._bars.show(list(now[ends]))
        self._ghost.show(list(held[ends]) if running else [])
        guides = [(s.carrier, np.array(sweep.guide(s, planar.size / 20))) for s in planar.sliders]
        self._guides.show([sweep.carried(link, ends[:, None])[:, frame] for link, ends in guides])
        self._handles.show([held])
        for label, place in zip(self._labels, held.tolist(), strict=False):
            label.translation.setValue(place.real, place.imag, 0)
        self._pivots.show([held[list(planar.links[0])]])
        self._tight.show([held[self.tight]])

    def _held(self) -> Any:
        return self.sweep.places[: self._planar.count] if self._still is None else self.sweep.nodes[:, self._still]

    @property
    def at(self) -> float:
        """The frame in which joints are edited."""
        return 0.0 if self._still is None else float(self._draft.cycle.frames[self._still])

    def _grip_at(self, x: int, y: int, whole: bool) -> Grip | None:
        here, beside = self._overlay.under(x, y), self._overlay.under(x + _REACH_IN_PIXELS, y)
        if here is None or beside is None:
            return None
        self._start, gaps = here, np.abs(self._held() - here)
        if gaps.min() <= abs(beside - here):
            return Grip("move", int(gaps.argmin()), self.at)
        for node in self.traced:
            # Halfway points too, for a fast stretch of a path has few.
            path = np.interp(
                np.arange(0, len(self.sweep.nodes[node]) - 1, 0.25),
                np.arange(len(self.sweep.nodes[node])),
                self.sweep.nodes[node],
            )
            if (gaps := np.abs(path - here)).min() <= abs(beside - here):
                return Grip(
                    "move_path" if whole else "pull_path", node, float(self._draft.cycle.frames[gaps.argmin() // 4])
                )
        return None

    def _press(self, callback: Any) -> None:
        event = callback.getEvent()
        if event.getButton() != coin.SoMouseButtonEvent.BUTTON1:
            return
        if event.getState() == coin.SoButtonEvent.DOWN:
            self.let_go()
            x, y = event.getPosition().getValue()
            self.grip = self._grip_at(x, y, event.wasShiftDown())
            if self.grip:
                # FreeCAD's selection would take the release for itself if that came over a solid.
                callback.grabEvents()
                callback.setHandled()
        elif self.grip:
            callback.releaseEvents()
            callback.setHandled()
            self.let_go()

    def let_go(self) -> None:
        """End the drag, if there is one, where the mouse last was."""
        grip, self.grip = self.grip, None
        if grip:
            self._dragged(grip, True)

    def _move(self, callback: Any) -> None:
        if self.grip and (here := self._overlay.under(*callback.getEvent().getPosition().getValue())) is not None:
            self.grip = self.grip._replace(by=here - self._start)
            self._dragged(self.grip, False)
            callback.setHandled()
