"""Put an edited linkage into the document: into the sketch that it came from, or else into a new one."""

from __future__ import annotations

from kinjoint import Edit
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.sketch.linkage import sketch_of
from kinjoint_wb.stored import new_object
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.editing.reshaping import rebuild_parts
from kinjoint_wb.write.editing.skeleton import draw_skeleton
from kinjoint_wb.write.editing.sketch_edit import update_sketch


def accept_edit(document: Document, edit: Edit, solids: bool = False) -> DocumentObject:
    """Returns the sketch."""
    with undo_step(document, "Edit linkage"):
        if solids:
            rebuild_parts(document, edit)
        if sketch := sketch_of(document, edit.assembly):
            update_sketch(sketch, edit)
        else:
            sketch = draw_skeleton(document, edit)
            _tabulate(document, edit)
    return sketch


def _tabulate(document: Document, edit: Edit) -> None:
    sheet = new_object(document, "Spreadsheet::Sheet", "Lengths")
    sheet.Label = "Linkage lengths"
    rows = [("Link", "From", "To", "Old", "New", "Change"), *((*bar, bar.new - bar.old) for bar in edit.lengths)]
    for row, cells in enumerate(rows, 1):
        for column, cell in zip("ABCDEF", cells, strict=True):
            sheet.set(f"{column}{row}", f"'{cell}" if isinstance(cell, str) else f"={cell:.6f} mm")
    sheet.setStyle("A1:F1", "bold")
    sheet.recompute()
