"""Lines and dots of one plane, drawn over the model in the 3D view. Nothing enters the document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import FreeCADGui
import numpy as np
from numpy.typing import ArrayLike
from pivy import coin

from kinjoint import Pose
from kinjoint.export.scenery import Colour
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint_wb.placed import Document


def view_of(document: Document) -> Any:
    shown = FreeCADGui.getDocument(document.Name)
    active = shown.ActiveView
    return active if hasattr(active, "getSceneGraph") else shown.mdiViewsOfType("Gui::View3DInventor")[0]


def sight_line(view: Any, x: int, y: int) -> tuple[Array, Array]:
    """A point and the direction of the line through this pixel."""
    point, eye = np.array(view.getPoint(x, y)), np.array(view.getCameraNode().position.getValue().getValue())
    return point, point - eye if view.getCameraType() == "Perspective" else np.array(view.getViewDirection())


class Strokes:
    """Polylines, or with `dots` their points, in one colour."""

    def __init__(self, parent: coin.SoGroup, colour: Colour, width: float, dots: bool = False) -> None:
        node, paint, style = coin.SoSeparator(), coin.SoBaseColor(), coin.SoDrawStyle()
        paint.rgb, style.lineWidth, style.pointSize = colour, width, width
        self._points, self._shape = coin.SoCoordinate3(), coin.SoPointSet() if dots else coin.SoLineSet()
        for child in (paint, style, self._points, self._shape):
            node.addChild(child)
        parent.addChild(node)
        self.show([])

    def show(self, lines: Sequence[ArrayLike]) -> None:
        places = np.concatenate([np.zeros(0, complex), *map(np.ravel, lines)])
        self._set(np.c_[places.real, places.imag, 0 * places.real], [np.size(line) for line in lines])

    def show_in_space(self, lines: Sequence[Array]) -> None:
        self._set(np.vstack([np.zeros((0, 3)), *lines]), [len(line) for line in lines])

    def _set(self, points: Array, counts: list[int]) -> None:
        fields = [(self._points.point, points.tolist())]
        fields += [(self._shape.numVertices, counts)] if isinstance(self._shape, coin.SoLineSet) else []
        for field, values in fields:
            field.setNum(len(values))
            if values:
                field.setValues(0, len(values), values)


class Overlay:
    def __init__(self, document: Document, plane: Pose) -> None:
        self.view, self.plane, self.root = view_of(document), plane.matrix, coin.SoAnnotation()
        placement, lighting, picking = coin.SoMatrixTransform(), coin.SoLightModel(), coin.SoPickStyle()
        placement.matrix.setValue(coin.SbMatrix(self.plane.T.tolist()))
        lighting.model, picking.style = coin.SoLightModel.BASE_COLOR, coin.SoPickStyle.UNPICKABLE
        for child in (placement, lighting, picking):
            self.root.addChild(child)
        # The view may be closed first.
        self._scene = self.view.getSceneGraph()
        self._scene.ref()
        self._scene.addChild(self.root)

    def remove(self) -> None:
        self._scene.removeChild(self.root)
        self._scene.unref()

    def under(self, x: int, y: int) -> complex | None:
        """The point of the plane at this pixel; none if the plane is seen edge on."""
        into, (point, ray) = invert(self.plane), sight_line(self.view, x, y)
        point, ray = apply(into, point), into[:3, :3] @ ray / np.linalg.norm(ray)
        return complex(*(point - ray * point[2] / ray[2])[:2]) if abs(ray[2]) > 0.05 else None
