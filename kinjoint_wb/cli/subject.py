"""The file that a command works on."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import kinjoint
from kinjoint import Analysis, Assembly, Editor, KinJointError, Motion
from kinjoint.errors import UnknownNameError
from kinjoint.formats.coupling_text import parse_coupling
from kinjoint.formats.point_text import parse_point
from kinjoint.geometry.quantities import optional_quantity
from kinjoint.model.coupling import Coupling
from kinjoint.model.solid import Solid
from kinjoint.progress import Progress
from kinjoint.recognition.choices import NO_JOINTS
from kinjoint.solids.survey import Survey
from kinjoint_wb.cli.arguments import FOR_SOLIDS
from kinjoint_wb.file_kinds import bare_name, cad_kind


class ModelFile:
    """A .json or .asmt file, which has no solids."""

    solids: Sequence[Solid] = ()
    ground: tuple[str, ...] = ()

    def __init__(self, arguments: Namespace) -> None:
        given = [flag for name, flag in FOR_SOLIDS.items() if getattr(arguments, name, None)]
        given += ["--output"] * bool(arguments.output and arguments.command in ("analyze", "simulate"))
        if given := given + ["--source contacts"] * (arguments.source == "contacts"):
            raise KinJointError(f"{arguments.file} has no solids. Leave out {' and '.join(given)}.")
        self.assembly = _with_points(kinjoint.load(arguments.file), arguments)
        if couplings := _couplings(arguments):
            self.assembly = kinjoint.coupled(self.assembly, couplings, ground=arguments.ground)

    def editor(self, analysis: Analysis, drive: str | None) -> Editor:
        return Editor(analysis, drive)


class CadFile:
    """A file that FreeCAD has opened. Importing its readers needs FreeCAD, so that is done late."""

    def __init__(self, arguments: Namespace, progress: Progress | None) -> None:
        from kinjoint_wb.read.document import is_target, read_document
        from kinjoint_wb.read.opening.documents import open_document
        from kinjoint_wb.read.shapes.solids import with_ids
        from kinjoint_wb.read.simulations import reading_for
        from kinjoint_wb.stored import stored_choices

        if getattr(arguments, "unit", None):
            raise KinJointError(f"{arguments.file} has its own unit. Leave out --unit.")
        typed = optional_quantity(arguments.clearance, "length", "--clearance")
        self.progress, self._held, couplings = progress, arguments.ground, _couplings(arguments)
        self.target = self.document = open_document(arguments.file)
        if arguments.assembly:
            containers = [obj for obj in self.document.Objects if is_target(obj) or obj.isDerivedFrom("App::Part")]
            named = {obj.Label: obj for obj in containers} | {obj.Name: obj for obj in containers}
            if arguments.assembly not in named:
                raise UnknownNameError("assembly", arguments.assembly, named)
            self.target = named[arguments.assembly]
        self.choices = None
        if arguments.clearance is not None or arguments.without or arguments.pair or couplings:
            stored = stored_choices(self.document)
            clearance = stored.clearance if typed is None else typed
            without, pairs = (*stored.without, *arguments.without), (*stored.pairs, *arguments.pair)
            chosen = kinjoint.Choices(
                clearance, without, pairs, stored.ground, (*stored.couplings, *couplings), stored.points
            )
            self.choices = with_ids(self.document, chosen)
        simulated = arguments.command == "simulate" or arguments.simulation
        kept, ground = reading_for(self.document, arguments.simulation) if simulated else ("auto", ())
        source = kept if arguments.source == "auto" else arguments.source
        self.ground = ground if kept == source else ()
        assembly: Assembly = read_document(
            self.target, source, self.choices, progress, arguments.simulation, arguments.ground or self.ground
        )
        joins = any(kind not in NO_JOINTS for *_, kind in arguments.pair)
        if assembly.source == "constraints" and (arguments.without or joins):
            raise KinJointError(
                "--pair and --without are for contacts, and this file has joints. Add --source contacts."
            )
        self.assembly = replace(_with_points(assembly, arguments), name=bare_name(arguments.file))
        self._named = [point for point in self.assembly.points if point not in assembly.points]

    @cached_property
    def survey(self) -> Survey:
        from kinjoint_wb.read.document import survey_document

        return survey_document(self.target, self.choices, self.progress)

    @cached_property
    def solids(self) -> Sequence[Solid]:
        from kinjoint_wb.read.shapes.solids import read_solids

        return read_solids(self.target, self.progress).solids

    def editor(self, analysis: Analysis, drive: str | None) -> Editor:
        from kinjoint_wb.read.sketch.edit_limits import editor_of

        return editor_of(self.document, analysis, drive)

    def save_annotated(self, analysis: Analysis, path: Path, motion: Motion | None = None) -> None:
        from kinjoint_wb.stored import store_choices, stored_choices
        from kinjoint_wb.write.annotations import annotate
        from kinjoint_wb.write.saving import save_copy
        from kinjoint_wb.write.simulation import store_simulation

        choices = self.choices
        if self._held and analysis.assembly.source == "contacts":
            ground = tuple(analysis.assembly.body(name).id for name in self._held)
            choices = replace(choices or stored_choices(self.document), ground=ground)
        if self._named:
            choices = choices or stored_choices(self.document)
            choices = replace(choices, points=tuple({p.name: p for p in (*choices.points, *self._named)}.values()))
        if choices:
            store_choices(self.document, choices)
        annotate(self.document, analysis)
        if motion:
            store_simulation(self.document, motion)
        save_copy(self.document, path)


def _with_points(assembly: Assembly, arguments: Namespace) -> Assembly:
    for text in arguments.point:
        assembly = kinjoint.with_point(assembly, *parse_point(text))
    return assembly


def _couplings(arguments: Namespace) -> list[Coupling]:
    return [parse_coupling(*words) for words in arguments.couple]


def require_suffix(path: Path | None, *suffixes: str) -> None:
    if path and path.suffix.lower() not in map(str.lower, suffixes):
        raise KinJointError(f"Cannot write {path}. End the name with {', '.join(suffixes[:-1])} or {suffixes[-1]}.")


def open_subject(arguments: Namespace, progress: Progress | None) -> ModelFile | CadFile:
    suffix = arguments.file.suffix.lower()
    if suffix in (".json", ".asmt"):
        return ModelFile(arguments)
    if cad_kind(arguments.file):
        return CadFile(arguments, progress)
    raise KinJointError(
        f"Cannot read {arguments.file}. Give an .FCStd, STEP, IGES, BREP, 3MF, glTF, .asmt or .json file."
    )
