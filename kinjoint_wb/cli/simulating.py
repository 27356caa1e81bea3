"""The simulate command, and the page of analyze --html."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

import kinjoint
from kinjoint import Analysis, KinJointError
from kinjoint.export.motion_files import DRAWN, write_motion
from kinjoint.export.page import page
from kinjoint.export.scenery import figures
from kinjoint.formats.driver_text import parse_drive
from kinjoint.formats.files import write_text
from kinjoint.formats.motion_data import event_report, motion_report
from kinjoint.geometry.quantities import optional_quantity
from kinjoint.model.driver import Timing
from kinjoint.motion.travel.clashes import clearance_at, first_clash, least_clearance, stopped_at
from kinjoint.progress import Progress
from kinjoint_wb.cli.arguments import MOTION_FILES
from kinjoint_wb.cli.subject import CadFile, ModelFile, open_subject, require_suffix


def simulate(arguments: Namespace, progress: Progress | None) -> tuple[str, dict[str, Any]]:
    require_suffix(arguments.plot, ".png", ".svg", ".pdf")
    duration = optional_quantity(arguments.duration, "time", "--duration")
    # A timing that cannot be used is refused before the file is read.
    timing = Timing(0.0, 1.0 if duration is None else duration, 1 if arguments.steps is None else arguments.steps)
    drivers = [parse_drive(text, timing.end) for text in arguments.drive]
    subject = open_subject(arguments, progress)
    analysis = kinjoint.analyze(subject.assembly, ground=arguments.ground or subject.ground)
    motion = kinjoint.simulate(
        analysis,
        drivers,
        steps=arguments.steps,
        duration=duration,
        tour=arguments.tour,
        branch=arguments.branch,
        flip=arguments.flip,
        progress=progress,
    )
    clash, clearance, checked = None, None, arguments.clashes or arguments.stop_at_clash
    if checked and isinstance(subject, CadFile):
        clash = first_clash(motion, subject.survey, progress)
        motion = stopped_at(motion, clash) if arguments.stop_at_clash else motion
        clash = None if clash and motion.stop and motion.stop.time < clash.time else clash
        clearance = clearance_at(motion, clash) if clash else least_clearance(motion, subject.survey, progress)
    for kind in MOTION_FILES:
        if path := getattr(arguments, kind):
            write_motion(motion, path, kind, subject.solids if kind in DRAWN else (), progress)
    if arguments.output and isinstance(subject, CadFile):
        subject.save_annotated(analysis, arguments.output, motion)
    lines = [str(motion)]
    if checked and not (clash and arguments.stop_at_clash):
        lines.append(str(clash or "No parts run into each other."))
    lines += [str(clearance)] * bool(clearance and not clash)
    lines += ["", "Plan", *(f"  {step}" for step in motion.plan)] if arguments.plan else []
    events = {"clash": event_report(motion, clash), "clearance": event_report(motion, clearance)} if checked else {}
    data = motion_report(motion) | events if arguments.json else {}
    return "\n".join(lines), data


def write_page(subject: ModelFile | CadFile, analysis: Analysis, path: Path) -> None:
    """An assembly that cannot be driven still gets its page, standing still."""
    try:
        motion, note = kinjoint.simulate(analysis), ""
    except KinJointError as error:
        motion, note = None, str(error)
    write_text(path, page(analysis, figures(analysis, subject.solids), motion, note))
