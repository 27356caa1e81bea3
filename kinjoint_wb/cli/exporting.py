"""The export command."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

import kinjoint
from kinjoint import Analysis, KinJointError
from kinjoint.export.robot.export import SUFFIXES, check_request
from kinjoint.formats.report_json import FORMAT
from kinjoint.geometry.quantities import optional_quantity, require_model_unit
from kinjoint.model.assembly import grounded_at
from kinjoint.progress import Progress
from kinjoint_wb.cli.subject import CadFile, ModelFile, open_subject, require_suffix


def export(arguments: Namespace, progress: Progress | None) -> tuple[str, dict[str, Any]]:
    path: Path = arguments.output
    require_suffix(path, *SUFFIXES, ".json", ".FCStd")
    arguments.density = optional_quantity(arguments.density, "density", "--density")
    if is_robot := path.suffix.lower() in SUFFIXES:
        check_request(path, arguments.density, arguments.unit)
    elif arguments.density is not None:
        raise KinJointError("--density is for .urdf and .xml files. Leave it out.")
    elif arguments.unit and path.suffix.lower() == ".json":
        raise KinJointError("--unit is for .urdf, .xml and .FCStd files. Leave it out.")
    elif arguments.unit:
        require_model_unit(arguments.unit)
    subject = open_subject(arguments, progress)
    notes: tuple[str, ...]
    if path.suffix.lower() == ".json":
        model = grounded_at(subject.assembly, arguments.ground) if arguments.ground else subject.assembly
        kinjoint.save(model, path)
        notes = (*(ignored.message for ignored in model.ignored), *model.warnings)
    else:
        analysis = kinjoint.analyze(subject.assembly, ground=arguments.ground)
        notes = _robot(subject, analysis, arguments, progress) if is_robot else _native(subject, analysis, arguments)
    return "\n".join([f"Wrote {path}.", *notes]), {"format": FORMAT, "file": str(path), "warnings": list(notes)}


def _robot(
    subject: ModelFile | CadFile, analysis: Analysis, arguments: Namespace, progress: Progress | None
) -> tuple[str, ...]:
    if isinstance(subject, ModelFile):
        return kinjoint.export_robot(analysis, arguments.output, density=arguments.density, unit=arguments.unit)
    from kinjoint_wb.write.robot import export_robot

    return export_robot(subject.target, analysis, arguments.output, arguments.density, progress)


def _native(subject: ModelFile | CadFile, analysis: Analysis, arguments: Namespace) -> tuple[str, ...]:
    from kinjoint_wb.read.sketch.linkage import sketch_of
    from kinjoint_wb.write.examples import build_analysed
    from kinjoint_wb.write.native.assembling import make_assembly
    from kinjoint_wb.write.saving import save_copy

    if isinstance(subject, ModelFile) or sketch_of(subject.document, analysis.assembly):
        (built := build_analysed(analysis, arguments.unit)).write(arguments.output)
        return built.notes
    made = make_assembly(subject.document, analysis)
    save_copy(subject.document, arguments.output, made.looks)
    return made.notes
