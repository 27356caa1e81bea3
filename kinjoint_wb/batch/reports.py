"""The verdicts as text, JSON and JUnit XML. docs/checks.md describes them."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

from kinjoint.formats.report_json import FORMAT
from kinjoint.words import plural
from kinjoint_wb.batch.verdict import FAULTS, Verdict

# XML cannot hold most of these, a terminal would obey them, and the surrogates are bytes of a name that is no UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def headline(verdict: Verdict) -> str:
    if verdict.problems:
        detail = ", ".join(dict.fromkeys(problem.kind for problem in verdict.problems))
    else:
        detail = verdict.reason or f"mobility {verdict.mobility}, from {verdict.source}"
    status = "FAILED" if verdict.problems else verdict.status
    return printable(f"{status:<7} {verdict.file}: {detail}").replace("\n", "\\n")


def _tally(verdicts: Sequence[Verdict]) -> dict[str, int]:
    counts = Counter(verdict.status for verdict in verdicts)
    return {status: counts[status] for status in ("passed", "failed", "skipped")}


def text_report(verdicts: Sequence[Verdict]) -> str:
    """Failures come last, where the end of a log shows them."""
    lines = []
    for status in ("skipped", "passed", "failed"):
        for verdict in (verdict for verdict in verdicts if verdict.status == status):
            notes = [problem.message for problem in verdict.problems] + [f"Note: {w}" for w in verdict.warnings]
            lines += [headline(verdict), *(textwrap.indent(printable(note), " " * 8) for note in notes)]
    counts = ", ".join(f"{count} {status}" for status, count in _tally(verdicts).items())
    return "\n".join([*lines, "", f"{plural(len(verdicts), 'file')}: {counts}."])


def json_report(verdicts: Sequence[Verdict]) -> dict[str, Any]:
    """Without times, so that two runs can be compared."""
    files = [{"file": verdict.file, "status": verdict.status, **verdict.as_data()} for verdict in verdicts]
    for file in files:
        del file["seconds"]
    return {"format": FORMAT, **_tally(verdicts), "files": files}


def junit_report(verdicts: Sequence[Verdict]) -> str:
    top = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(top, "testsuite")
    suite.extend([_test_case(verdict) for verdict in verdicts])
    totals = {"name": "kinjoint check", "tests": str(len(verdicts)), "time": f"{sum(v.seconds for v in verdicts):.3f}"}
    totals |= {f"{tag}s": str(len(suite.findall(f"*/{tag}"))) for tag in ("failure", "error")}
    top.attrib.update(totals)
    suite.attrib.update(totals, skipped=str(len(suite.findall("*/skipped"))))
    ElementTree.indent(top)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(top, "unicode")}\n'


def _test_case(verdict: Verdict) -> ElementTree.Element:
    case = ElementTree.Element(
        "testcase", classname="kinjoint", name=printable(verdict.file), time=f"{verdict.seconds:.3f}"
    )
    if verdict.problems:
        first = verdict.problems[0]
        tag = "failure" if first.kind in FAULTS else "error"
        entry = ElementTree.SubElement(case, tag, type=first.kind, message=printable(first.message))
        entry.text = printable("\n".join(problem.message for problem in verdict.problems))
    elif verdict.reason:
        ElementTree.SubElement(case, "skipped", message=printable(verdict.reason))
    if verdict.mobility is not None:
        lines = [f"Mobility {verdict.mobility}, from {verdict.source}.", *verdict.warnings]
        ElementTree.SubElement(case, "system-out").text = printable("\n".join(lines))
    return case
