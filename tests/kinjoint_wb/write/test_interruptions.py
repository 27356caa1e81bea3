"""Whenever a command is stopped, the document is as it was."""

import re
import sys

import FreeCAD
import pytest

import kinjoint
import kinjoint_wb
import machines
from workshop import needs_assembly

COMMANDS = {
    "annotate": lambda document, analysis: (kinjoint_wb.annotate, document, analysis),
    "choices": lambda document, _: (kinjoint_wb.set_choices, document, kinjoint.Choices(0.2)),
    "mobility": lambda document, _: (kinjoint_wb.expect_mobility, document, 1),
    "simulation": lambda document, analysis: (kinjoint_wb.store_simulation, document, moved(analysis)),
    "trace": lambda document, analysis: (kinjoint_wb.draw_trace, document, moved(analysis), "Coupler", (0, 39, 0)),
    "edit": lambda document, analysis: (kinjoint_wb.accept_edit, document, kinjoint.Editor(analysis).apply()),
    "assembly": lambda document, analysis: (kinjoint_wb.make_assembly, document, analysis),
}


def moved(analysis):
    return kinjoint.simulate(analysis, steps=4)


def state(document):
    """Less the kernel's own flags on each shape, which say whether anything has referred to it."""
    objects = {obj.Name: re.sub(r' status="\d+"|\n[01]{7}\n', "", obj.Content) for obj in document.Objects}
    return objects, dict(document.Meta), document.UndoCount, list(FreeCAD.listDocuments()), FreeCAD.ActiveDocument


def stopped(line, command, *arguments):
    """As Ctrl-C would, at this line of all that the writers run. Returns how many they ran."""
    count = 0

    def trace(frame, event, _):
        nonlocal count
        if not re.search(r"kinjoint_wb.(write.(?!transaction|undoable)|stored)", frame.f_code.co_filename):
            return None
        count += event == "line"
        if count == line and event == "line":
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        command(*arguments)
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("name", [pytest.param(n, marks=[needs_assembly] * (n == "assembly")) for n in COMMANDS])
def test_a_stopped_command_changes_nothing(name):
    def prepared():
        document = machines.document_of(machines.four_bar())
        document.recompute()
        return document, COMMANDS[name](document, kinjoint_wb.analyze(document, ground="Ground"))

    document, call = prepared()
    before, lines = state(document), stopped(0, *call)
    assert state(document) != before
    document, call = prepared()
    before = state(document)
    for share in (0.2, 0.4, 0.6, 0.7):
        with pytest.raises(KeyboardInterrupt):
            stopped(max(1, int(share * lines)), *call)
        assert state(document) == before
