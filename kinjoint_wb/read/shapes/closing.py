"""The solids inside faces that were saved as no solid: closed shells, and faces that were never sewn."""

from __future__ import annotations

from collections import Counter

import Part

from kinjoint_wb.placed import Shape
from kinjoint_wb.read.shapes.faces import FAILURES

# As a share of the size: how far apart edges may be and still be sewn.
_SEWING = 1e-5
# Of the length of all its edges.
_MOST_OPEN = 0.1


def closed_solids(shape: Shape) -> list[Shape]:
    if shape.isNull() or not shape.countElement("Face") or shape.BoundBox.DiagonalLength > 1e9:
        return []
    try:
        shells = [shell for shell in shape.Shells if shell.isClosed()] or shells_of(shape.copy().Faces)
        return [solid_in(shell) for shell in shells if shell.isClosed() or _nearly_closed(shell)]
    except FAILURES:
        return []


def _nearly_closed(shell: Shape) -> bool:
    """A few faces that were lost or trimmed wrong leave no doubt about the inside. A sheet has a long border."""
    uses = Counter(edge.hashCode() for face in shell.Faces for edge in face.Edges if not edge.isSeam(face))
    lengths = [(edge.Length, uses[edge.hashCode()] == 1) for edge in shell.Edges if not edge.Degenerated]
    border = sum(length for length, is_open in lengths if is_open)
    return len(shell.Faces) > 6 and border <= _MOST_OPEN * sum(length for length, _ in lengths)


def solid_in(shell: Shape) -> Shape:
    solid = Part.Solid(shell)
    if solid.Volume < 0:
        solid.reverse()
    return solid


def shells_of(faces: list[Shape]) -> list[Shape]:
    sewn = Part.Compound(faces)
    sewn.sewShape(_SEWING * sewn.BoundBox.DiagonalLength)
    if sum(len(shell.Faces) for shell in sewn.Shells) == len(faces):
        return list(sewn.Shells)
    # Sewing leaves faces out under FreeCAD 0.20, where a shell takes them all.
    return [Part.Shell(faces)]
