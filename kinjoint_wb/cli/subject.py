"""The file that a command works on."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import kinjoint
from kinjoint import Analysis, KinJointError
from kinjoint.errors import UnknownNameError
from kinjoint_wb.cli.arguments import CAD_SUFFIXES


class Subject:
    """`document` is None for a model file."""

    def __init__(self, arguments: Namespace) -> None:
        self.path: Path = arguments.file
        self.document: Any = None
        suffix = self.path.suffix.lower()
        if suffix in (".json", ".asmt"):
            if arguments.source == "contacts" or arguments.assembly:
                raise KinJointError(
                    f"{self.path} is one model with no solids. Leave out --source contacts and --assembly."
                )
            self.assembly = kinjoint.load(self.path)
        elif suffix in CAD_SUFFIXES:
            self.assembly = replace(self._read_document(arguments), name=self.path.stem)
        else:
            raise KinJointError(f"Cannot read {self.path}. Give an .FCStd, STEP, IGES, BREP, .asmt or .json file.")

    def _read_document(self, arguments: Namespace) -> kinjoint.Assembly:
        from kinjoint_wb.read.builtin_parts import ASSEMBLY
        from kinjoint_wb.read.document import read_document
        from kinjoint_wb.read.files import open_document

        target = self.document = open_document(self.path)
        if arguments.assembly:
            assemblies = [obj for obj in self.document.Objects if obj.TypeId == ASSEMBLY]
            named = {obj.Label: obj for obj in assemblies} | {obj.Name: obj for obj in assemblies}
            if (target := named.get(arguments.assembly)) is None:
                raise UnknownNameError("assembly", arguments.assembly, named)
        return read_document(target)

    def save_annotated(self, analysis: Analysis, path: Path) -> None:
        if self.document is None:
            raise KinJointError(f"{self.path} has no solids to annotate. Leave out -o, or use --json for the joints.")
        from kinjoint_wb.write.annotations import annotate
        from kinjoint_wb.write.saving import save_copy

        annotate(self.document, analysis)
        save_copy(self.document, path)
