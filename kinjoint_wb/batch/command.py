"""The `check` command: find the files, have them judged, and report."""

from __future__ import annotations

import json
import os
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.files import write_text
from kinjoint.geometry.quantities import quantity
from kinjoint.words import listing, plural
from kinjoint_wb.batch.cluster import check_on_cluster
from kinjoint_wb.batch.finding import find, is_checkable, is_other_json
from kinjoint_wb.batch.reports import headline, json_report, junit_report, printable, text_report
from kinjoint_wb.batch.runner import check_here
from kinjoint_wb.batch.verdict import Job, Verdict
from kinjoint_wb.process.outcome import FAILED, UNUSABLE, Outcome


def check(arguments: Namespace, say: Callable[[str], None]) -> Outcome:
    json_file = None if arguments.json in (None, "-") else Path(arguments.json)
    outputs = [path for path in (json_file, arguments.junit) if path]
    text = ""
    try:
        arguments.timeout = _seconds(arguments.timeout)
        _require_writable(outputs, arguments.paths)
        verdicts = _verdicts(find(arguments.paths, arguments.mobility, outputs), arguments, say)
        data = json_report(verdicts)
        if not data["passed"] and not data["failed"]:
            reasons = listing((f"{verdict.file} ({verdict.reason})" for verdict in verdicts), most=4)
            raise KinJointError(f"Nothing was checked, as no file holds an assembly. Skipped: {reasons}.")
        text = json.dumps(data) if arguments.json == "-" else text_report(verdicts)
        if json_file:
            write_text(json_file, json.dumps(data, indent=1) + "\n")
        if arguments.junit:
            write_text(arguments.junit, junit_report(verdicts))
        return Outcome(FAILED if data["failed"] else 0, text)
    except KinJointError as error:
        return Outcome(UNUSABLE, text, printable(str(error)))


def _seconds(typed: str) -> float:
    if (seconds := quantity(typed, "time", "--timeout")) <= 0:
        raise KinJointError(f"--timeout: '{typed}' leaves a file no time. Give more than 0.")
    return seconds


def _require_writable(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse now, rather than after hours of work. `--junit *.FCStd` must not cost the first of those files."""
    taken = {os.path.realpath(path) for path in inputs}
    for path in outputs:
        real, suffix = os.path.realpath(path), path.suffix.lower()
        is_model = os.path.isfile(path) and not is_other_json(path) if suffix == ".json" else is_checkable(path)
        if real in taken or is_model:
            raise KinJointError(f"{path} is the name of a model, an input or another output. Choose another name.")
        folder = path.absolute().parent
        special = os.path.exists(path) and not os.path.isfile(path)
        if special or not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            raise KinJointError(f"Cannot write {path}: name an ordinary file in a folder that you can write to.")
        taken.add(real)


def _verdicts(found: Sequence[Job | Verdict], arguments: Namespace, say: Callable[[str], None]) -> list[Verdict]:
    """In the order of `found`, whatever the order in which they are reached."""
    jobs = [entry for entry in found if isinstance(entry, Job)]
    known = {entry.file: entry for entry in found if isinstance(entry, Verdict)}
    if jobs:
        say(f"Checking {plural(len(jobs), 'file')}")
        if arguments.scheduler is None:
            coming = check_here(jobs, arguments.timeout, arguments.jobs)
        else:
            coming = check_on_cluster(jobs, arguments.timeout, arguments.scheduler)
        with closing(coming):
            for done, verdict in enumerate(coming, 1):
                known[verdict.file] = verdict
                say(f"[{done}/{len(jobs)}] {headline(verdict)}")
    return [known[entry.file] for entry in found]
