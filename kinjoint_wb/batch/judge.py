"""Pass or fail one file, in this process."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import kinjoint
from kinjoint import KinJointError
from kinjoint.rigidity.explain import Explanation
from kinjoint_wb.batch.reading import Reading
from kinjoint_wb.batch.verdict import Job, Problem, Verdict

_UNSOLVED = "No pose was found"


def judge(job: Job) -> Verdict:
    reading, verdict = Reading(job.mobility), Verdict(job.file)
    try:
        verdict = _judge(job, reading)
    except KinJointError as error:
        reading.problems.append(Problem("unreadable", str(error).replace(job.path, job.file)))
    except Exception:
        text = f"KinJoint failed. Please report this, with the file:\n{traceback.format_exc().rstrip()}"
        reading.problems.append(Problem("crash", text))
    return replace(verdict, problems=tuple(dict.fromkeys(reading.problems)), expected=reading.expected)


def _judge(job: Job, reading: Reading) -> Verdict:
    if job.needs_freecad:
        from kinjoint_wb.batch.documents import read_cad_file

        read_cad_file(job, reading)
    else:
        reading.assembly = kinjoint.load(Path(job.path))
    assembly = reading.assembly
    if assembly and assembly.freeform:
        reading.reason, assembly = "it is made of points and bars, which have no mobility to check", None
    if assembly is None or not (assembly.constraints or assembly.ignored):
        if job.named or reading.stored:
            remedy = "Give an assembly." if job.named else "Restore its parts, or delete its expected mobility."
            raise KinJointError(f"There is no mechanism to check: {reading.reason}. {remedy}")
        return Verdict(job.file, reason=None if reading.problems else reading.reason)
    reading.problems += [Problem("broken", entry.message) for entry in assembly.ignored if entry.reason == "broken"]
    analysis = kinjoint.analyze(assembly) if assembly.constraints else None
    if analysis is None or not analysis.assembly.constraints:
        others = [entry.message for entry in (analysis or assembly).ignored if entry.reason != "broken"]
        text = "None of its joints can be used, so nothing was checked. Activate or repair them."
        raise KinJointError(" ".join([text, *others[:3]]))
    words = Explanation(analysis)
    reading.problems += _faults(words, reading.expected)
    said = {problem.message for problem in reading.problems}
    notes = (entry.text for entry in words.problems() if entry.severity != "redundant" and entry.text not in said)
    return Verdict(job.file, source=assembly.source, mobility=analysis.mobility, warnings=tuple(notes))


def _faults(words: Explanation, expected: int | None) -> Iterator[Problem]:
    analysis = words.analysis
    for conflict in analysis.conflicts:
        yield Problem("conflict", words.conflict(conflict))
    # That is no conflict, but neither does it show that there is none.
    yield from (Problem("unsolved", warning) for warning in analysis.warnings if warning.startswith(_UNSOLVED))
    if expected is not None and analysis.mobility != expected:
        yield Problem(
            "mobility",
            f"The mobility is {analysis.mobility}, and {expected} is expected. "
            "`kinjoint analyze` shows what moves and what is held.",
        )
