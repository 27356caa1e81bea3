"""The edit command."""

from __future__ import annotations

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

import kinjoint
from kinjoint import Edit, Editor, KinJointError
from kinjoint.formats.report_json import FORMAT
from kinjoint.geometry.quantities import optional_quantity, quantity
from kinjoint.progress import Progress
from kinjoint_wb.cli.subject import CadFile, ModelFile, open_subject, require_suffix


def edit(arguments: Namespace, progress: Progress | None) -> tuple[str, dict[str, Any]]:
    require_suffix(arguments.output, ".json", ".FCStd")
    require_suffix(arguments.links, ".FCStd", ".step", ".stp")
    if arguments.solids and not (arguments.output and arguments.output.suffix.lower() == ".fcstd"):
        raise KinJointError("--solids puts new parts in a copy of the document. Add -o OUT.FCStd.")
    arguments.pin = optional_quantity(arguments.pin, "length", "--pin")
    subject = open_subject(arguments, progress)
    analysis = kinjoint.analyze(subject.assembly, ground=arguments.ground)
    editor = subject.editor(analysis, arguments.drive)
    _ask(editor, arguments)
    result = editor.apply()
    lines = [str(result)]
    if not result.misses:
        lines += ["Points", *(f"  {name}: {'{:.3f}, {:.3f}'.format(*result.points[name])}" for name in editor.points)]
    lines += _write(subject, result, arguments)
    return "\n".join(lines), {
        "format": FORMAT,
        "points": result.points,
        "lengths": [bar._asdict() for bar in result.lengths],
        "misses": result.misses,
        "short": result.short,
        "tight": {name: math.degrees(angle) for name, angle in result.tight.items()},
        "warnings": result.warnings,
    }


def _ask(editor: Editor, arguments: Namespace) -> None:
    editor.keep(*arguments.keep)
    for name in arguments.lock:
        editor.lock(name)
    for first, second in arguments.lock_length:
        editor.lock(first, second)
    if arguments.box:
        corners = [quantity(cell, "length", "--box") for cell in arguments.box]
        editor.box(corners[:2], corners[2:])
    for text in arguments.move:
        names, at, (dx, dy, turn, scale) = _parsed(editor, text, ("angle", 0.0), ("number", 1.0))
        editor.move(names, (dx, dy), turn=math.radians(turn), scale=scale, at=at)
    for text in arguments.path:
        names, _, (dx, dy, turn, scale) = _parsed(editor, text, ("angle", 0.0), ("number", 1.0))
        for name in names:
            editor.move_path(name, (dx, dy), turn=math.radians(turn), scale=scale)
    for text in arguments.pull:
        names, at, (dx, dy, width) = _parsed(editor, text, ("number", 0.25))
        for name in names:
            editor.pull_path(name, (dx, dy), at=at, width=width)


def _parsed(editor: Editor, text: str, *optional: tuple[str, float]) -> tuple[list[str], float, list[float]]:
    """POINT[+POINT...][@FRAME]=DX,DY and any `optional` kinds with defaults. A name may itself hold those marks."""
    subject, _, values = text.rpartition("=")
    known, slides = editor._planar.names, editor._draft.program.motor.slide
    subject, frame = subject.rsplit("@", 1) if "@" in subject and subject not in known else (subject, "0")
    cells, kinds = values.split(";" if ";" in values else ","), ["length", "length", *(kind for kind, _ in optional)]
    if not subject or not 2 <= len(cells) <= len(kinds):
        raise KinJointError(f"Cannot read '{text}'. Write it like hip=8,-2.5 or, with decimal commas, hip=8;-2,5.")
    numbers = [quantity(cell, kind, f"'{text}'") for cell, kind in zip(cells, kinds, strict=False)]
    at = quantity(frame, "length" if slides else "angle", f"'{text}'")
    names = [subject] if subject in known else [name.strip() for name in subject.split("+")]
    return names, at if slides else math.radians(at), [*numbers, *(value for _, value in optional[len(cells) - 2 :])]


def _write(subject: ModelFile | CadFile, result: Edit, arguments: Namespace) -> list[str]:
    output: Path | None = arguments.output
    built = None
    if arguments.links:
        from kinjoint_wb.write.links.printable import build_links

        built = build_links(result, arguments.pin)
    if output and output.suffix.lower() == ".json":
        kinjoint.save(result.assembly, output)
    elif output:
        import FreeCAD

        from kinjoint_wb.write.editing.edits import accept_edit
        from kinjoint_wb.write.saving import save_copy

        accept_edit(
            document := subject.document if isinstance(subject, CadFile) else FreeCAD.newDocument(),
            result,
            arguments.solids,
        )
        save_copy(document, output)
    if built:
        built.write(arguments.links)
    return list(built.notes) if built else []
