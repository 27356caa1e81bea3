"""What each command does. FreeCAD is imported only for the files that need it."""

from __future__ import annotations

import json
import os
from argparse import Namespace
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

import kinjoint
from kinjoint import KinJointError
from kinjoint.formats.files import together, write_text
from kinjoint.formats.report_json import FORMAT, mechanics_report
from kinjoint.motion.travel.sentences import travel_sentences
from kinjoint.progress import Progress
from kinjoint.recognition.compare import disagreements
from kinjoint.solids.cones.assembly_cone import contact_cone
from kinjoint.words import plural
from kinjoint_wb.cli.arguments import MOTION_FILES
from kinjoint_wb.cli.branching import branches
from kinjoint_wb.cli.editing import edit
from kinjoint_wb.cli.exporting import export
from kinjoint_wb.cli.simulating import simulate, write_page
from kinjoint_wb.cli.subject import CadFile, open_subject, require_suffix
from kinjoint_wb.process.outcome import UNUSABLE, Outcome

Result = tuple[str, dict[str, Any]]


def run(arguments: Namespace, progress: Progress | None) -> Outcome:
    try:
        _check_outputs(arguments)
        # An export removes its earlier meshes once the robot is in place, so it cannot wait.
        with nullcontext() if arguments.command == "export" else together():
            text, data = _COMMANDS[arguments.command](arguments, progress)
            if arguments.json == "-":
                return Outcome(0, json.dumps(data))
            if arguments.json:
                write_text(Path(arguments.json), json.dumps(data, indent=1, ensure_ascii=False) + "\n")
        return Outcome(0, text)
    except KinJointError as error:
        return Outcome(UNUSABLE, error=str(error))


def _check_outputs(arguments: Namespace) -> None:
    """Refuse before any work is done, so that a bad call leaves no file behind."""
    taken = [arguments.file] if "file" in arguments else []
    others = [getattr(arguments, kind, None) for kind in (*MOTION_FILES, "links")]
    for output in (arguments.output, None if arguments.json == "-" else arguments.json, *others):
        if output is None:
            continue
        path = Path(output)
        real = Path(os.path.realpath(path))
        if any(
            real == Path(os.path.realpath(other)) or (all(map(os.path.exists, (path, other))) and path.samefile(other))
            for other in taken
        ):
            raise KinJointError(f"{path} is already the input or another output. Choose another name.")
        if os.path.isdir(path) or not os.path.isdir(real.parent):
            raise KinJointError(f"Cannot write {path}: name a file in a folder that exists.")
        taken.append(path)


def _analyze(arguments: Namespace, progress: Progress | None) -> Result:
    subject = open_subject(arguments, progress)
    analysis = kinjoint.analyze(subject.assembly, ground=arguments.ground)
    texts, data = [str(analysis)], kinjoint.report(analysis)
    if ended := travel_sentences(analysis):
        texts.append("\n  ".join(["Travel", *ended.values()]))
    if arguments.html:
        write_page(subject, analysis, arguments.html)
    if not isinstance(subject, CadFile):
        return "\n\n".join(texts), data
    if arguments.cone or arguments.hold or arguments.hold_rotation:
        ground = [body.id for body in analysis.assembly.bodies if body.grounded and body.box]
        cone = contact_cone(subject.survey, ground + arguments.hold, arguments.hold_rotation)
        texts.append(str(cone))
        data["cone"] = mechanics_report(cone)
    if arguments.compare:
        if subject.assembly.source != "constraints":
            raise KinJointError("--compare needs a file with active joints, read from its constraints. Leave it out.")
        found = disagreements(analysis, subject.survey)
        texts.append("\n  ".join(["Joints against solids", *(map(str, found) if found else ["They agree."])]))
        data["disagreements"] = [asdict(entry) for entry in found]
    if arguments.output:
        subject.save_annotated(analysis, arguments.output)
    return "\n\n".join(texts), data


def _example(arguments: Namespace, progress: Progress | None) -> Result:
    model, path, note = kinjoint.example(arguments.name, legs=arguments.legs), arguments.output, ""
    require_suffix(path, ".json", ".FCStd", *(".step", ".stp") * (not model.freeform))
    if path.suffix.lower() == ".json":
        kinjoint.save(model, path)
    else:
        from kinjoint_wb.write.examples import build_example

        built = build_example(model, joints=path.suffix.lower() == ".fcstd")
        built.write(path)
        note = " ".join(built.notes)
    data = {"format": FORMAT, "name": model.name, "file": str(path), "warnings": [note] * bool(note)}
    return f"Wrote {model.name}, of {plural(len(model.bodies), 'part')}, to {path}. {note}".strip(), data


_COMMANDS = {
    "analyze": _analyze,
    "simulate": simulate,
    "export": export,
    "edit": edit,
    "branches": branches,
    "example": _example,
}
