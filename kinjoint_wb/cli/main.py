"""The `kinjoint` command. It needs only the standard library to hand a job to FreeCAD."""

from __future__ import annotations

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from kinjoint_wb.cli.arguments import needs_freecad, parser
from kinjoint_wb.cli.inside import failure_text
from kinjoint_wb.cli.installations import find_freecad
from kinjoint_wb.cli.launcher import run_in_freecad
from kinjoint_wb.cli.outcome import UNUSABLE, Outcome, note
from kinjoint_wb.dependencies import installation_advice


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parser().parse_args(words)
    # A check starts FreeCADs of its own, so that one of them may crash.
    for_freecad = arguments.command != "check" and needs_freecad(arguments)
    elsewhere = for_freecad or (installation_advice() and find_freecad())
    try:
        outcome = run_in_freecad(words) if elsewhere and "FreeCAD" not in sys.modules else run_here(words)
    except KeyboardInterrupt:
        return 130
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if outcome.output:
        try:
            print(outcome.output, flush=True)
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Python would complain again on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if outcome.error:
        print(f"kinjoint: {outcome.error}", file=sys.stderr)
    return outcome.status


def run_here(
    words: Sequence[str], progress: Callable[[str, int, int], None] | None = None, say: Callable[[str], None] = note
) -> Outcome:
    if advice := installation_advice():
        return Outcome(UNUSABLE, error=advice)
    try:
        return _run(parser().parse_args(words), progress, say)
    except Exception as error:
        return Outcome(UNUSABLE, error=failure_text(error))


def _run(arguments: Namespace, progress: Callable[[str, int, int], None] | None, say: Callable[[str], None]) -> Outcome:
    if arguments.command == "check":
        from kinjoint_wb.batch.command import check

        return check(arguments, say)
    from kinjoint_wb.cli.commands import run

    return run(arguments, progress)
