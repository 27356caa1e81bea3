"""Store a choice of the user's, and analyse again with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace

import FreeCADGui

from kinjoint import Analysis, Choices, KinJointError, Option
from kinjoint_wb.gui.recording import record
from kinjoint_wb.gui.resources import translate
from kinjoint_wb.gui.selection import selected
from kinjoint_wb.placed import Document
from kinjoint_wb.stored import stored_choices


class Chooser:
    def __init__(self, document: Document, analysis: Analysis, analyse_again: Callable[[], None]) -> None:
        self.document, self.analysis, self._analyse_again = document, analysis, analyse_again

    @property
    def choices(self) -> Choices:
        return stored_choices(self.document)

    def selected(self) -> list[str]:
        return selected(self.document, [body.id for body in self.analysis.assembly.bodies])

    def set_pair(self, kind: str) -> None:
        """Of the two selected parts. With no kind, they are as they were read."""
        if len(pair := self.selected()) != 2:
            raise KinJointError(translate("KinJoint", "Select a joint in the list, or two parts in the view."))
        others = [choice for choice in self.choices.pairs if set(choice[:2]) != set(pair)]
        self.choose(replace(self.choices, pairs=tuple(others + [(pair[0], pair[1], kind)] * bool(kind))))

    def answer(self, option: Option) -> None:
        self.choose(replace(self.choices, pairs=(*self.choices.pairs, *option.pairs)))

    def choose(self, choices: Choices) -> None:
        FreeCADGui.addModule("kinjoint")
        record(f"kinjoint_wb.set_choices(App.ActiveDocument, {_source(choices)})")
        try:
            self._analyse_again()
        except KinJointError:
            # A choice that cannot be analysed, or was cancelled, must not stay in the document.
            self.document.undo()
            raise


def _source(choices: Choices) -> str:
    given = {f.name: repr(getattr(choices, f.name)) for f in fields(choices) if getattr(choices, f.name) != f.default}
    for name in given.keys() & {"couplings", "points"}:
        given[name] = f"[{', '.join(f'kinjoint.{each!r}' for each in getattr(choices, name))}]"
    return f"kinjoint.Choices({', '.join(f'{name}={value}' for name, value in given.items())})"
