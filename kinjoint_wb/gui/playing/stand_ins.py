"""Pictures of solids that share one placement, as those of a compound do, so that they can be shown apart."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from pivy import coin

from kinjoint import Analysis
from kinjoint.export.scenery import Figure, figures
from kinjoint.geometry.transforms import Array
from kinjoint_wb.gui.overlay import view_of
from kinjoint_wb.placed import Document, Placed
from kinjoint_wb.read.shapes.solids import read_solids


class StandIns:
    """They take the place of the objects that hold `bodies` while they are shown. Nothing enters the document."""

    def __init__(self, document: Document, analysis: Analysis, bodies: list[str]) -> None:
        self._root, self._moves = coin.SoSeparator(), {}
        self._root.ref()
        self._scene = view_of(document).getSceneGraph()
        self._hidden: list[tuple[coin.SoSwitch, int]] = []
        self._owners = {placed.own.object for body in bodies if (placed := Placed.find(document, body))}
        for figure in figures(analysis, [solid for solid in read_solids(document).solids if solid.body.id in bodies]):
            self._moves[figure.body] = coin.SoMatrixTransform()
            self._root.addChild(_node(figure, self._moves[figure.body]))

    def show(self, moves: Mapping[str, Array]) -> None:
        if not self._hidden:
            self._scene.addChild(self._root)
            # Switching off only the drawing leaves the object's visibility, which would be saved, as it is.
            switches = [owner.ViewObject.SwitchNode for owner in self._owners]
            self._hidden = [(switch, switch.whichChild.getValue()) for switch in switches]
            for switch in switches:
                switch.ref()
                switch.whichChild = -1
        for body, transform in self._moves.items():
            transform.matrix.setValue(coin.SbMatrix(moves.get(body, np.eye(4)).T.tolist()))

    def hide(self) -> None:
        if self._hidden:
            self._scene.removeChild(self._root)
        for switch, child in self._hidden:
            switch.whichChild = child
            switch.unref()
        self._hidden = []


def _node(figure: Figure, transform: coin.SoMatrixTransform) -> coin.SoSeparator:
    node, material, hints, points = coin.SoSeparator(), coin.SoMaterial(), coin.SoShapeHints(), coin.SoCoordinate3()
    material.diffuseColor = figure.colour
    hints.vertexOrdering, hints.creaseAngle = coin.SoShapeHints.COUNTERCLOCKWISE, 0.5
    points.point.setValues(0, 3 * len(figure.corners), figure.corners.reshape(-1, 3).tolist())
    faces = coin.SoFaceSet()
    faces.numVertices.setValues(0, len(figure.corners), [3] * len(figure.corners))
    for child in (transform, material, hints, points, faces):
        node.addChild(child)
    return node
