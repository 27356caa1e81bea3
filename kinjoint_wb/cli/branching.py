"""The branches command."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from typing import Any

import kinjoint
from kinjoint import KinJointError
from kinjoint.freeform.branches import TOLERANCE
from kinjoint.geometry.quantities import quantity
from kinjoint.progress import Progress
from kinjoint_wb.cli.arguments import FOR_SOLIDS
from kinjoint_wb.cli.subject import open_subject
from kinjoint_wb.file_kinds import cad_kind


def branches(arguments: Namespace, progress: Progress | None) -> tuple[str, dict[str, Any]]:
    _check_output(arguments)
    tolerance = TOLERANCE if arguments.tolerance is None else quantity(arguments.tolerance, "number", "--tolerance")
    if _holds_points(arguments):
        from kinjoint_wb.read.freeform import read_freeform
        from kinjoint_wb.read.opening.documents import open_document

        document = open_document(arguments.file)
        assembly = replace(read_freeform(document), name=arguments.file.stem)
    else:
        subject = open_subject(arguments, progress)
        document, assembly = getattr(subject, "document", None), subject.assembly
    given = [flag for name, flag in {**FOR_SOLIDS, "ground": "--ground"}.items() if getattr(arguments, name, None)]
    if assembly.freeform and given:
        raise KinJointError(f"{arguments.file} is a mechanism of points and bars. Leave out {' and '.join(given)}.")
    mechanism = assembly if assembly.freeform else kinjoint.analyze(assembly, ground=arguments.ground)
    found = kinjoint.branches(mechanism, tolerance=tolerance, progress=progress)
    if arguments.output and document is None:
        kinjoint.save(kinjoint.switched(found, arguments.switch), arguments.output)
    elif arguments.output:
        from kinjoint_wb.api import save
        from kinjoint_wb.write.freeform.branch_curves import draw_branches, switch_branch

        if arguments.switch is not None:
            switch_branch(document, found, arguments.switch, None)
        draw_branches(document, found)
        save(document, arguments.output)
    return str(found), kinjoint.report(found)


def _check_output(arguments: Namespace) -> None:
    suffix = ".FCStd" if cad_kind(arguments.file) else ".json"
    if arguments.output is None and arguments.switch is not None:
        raise KinJointError(f"--switch writes a copy, and changes no input. Add -o OUT{suffix}.")
    if arguments.output and arguments.output.suffix.lower() != suffix.lower():
        raise KinJointError(f"Cannot write {arguments.output}. End the name with {suffix}.")
    if arguments.output and suffix == ".json" and arguments.switch is None:
        raise KinJointError("-o writes the model on another branch. Add --switch N, or use --json for the branches.")


def _holds_points(arguments: Namespace) -> bool:
    """Asked of the file, for reading a document as an assembly fails if it is none."""
    if arguments.file.suffix.lower() != ".fcstd" or arguments.assembly or arguments.source != "auto":
        return False
    from kinjoint_wb.archive import stored_document

    roles = stored_document(arguments.file).iterfind(".//Property[@name='KinJointRole']/String")
    return any(role.get("value") == "Point" for role in roles)
