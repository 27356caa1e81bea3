"""The `kinjoint` command. It needs only the standard library to hand a job to FreeCAD."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from kinjoint_wb.cli.arguments import needs_freecad, parser
from kinjoint_wb.dependencies import installation_advice
from kinjoint_wb.process.inside import NOTE, PROGRESS, REPLY, send
from kinjoint_wb.process.installations import find_freecad
from kinjoint_wb.process.launcher import run_in_freecad
from kinjoint_wb.process.outcome import Outcome, attempt, finish, note


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parser().parse_args(words)
    # A check starts FreeCADs of its own, so that one of them may crash.
    for_freecad = arguments.command != "check" and needs_freecad(arguments)
    elsewhere = (for_freecad or (installation_advice() and find_freecad())) and "FreeCAD" not in sys.modules
    return finish(lambda: run_in_freecad(f"{__name__}:serve", words) if elsewhere else run_here(words))


def serve(words: list[str]) -> None:
    """In the FreeCADCmd that `main` has started."""
    send(REPLY, run_here(words, lambda *step: send(PROGRESS, step), lambda text: send(NOTE, text)))


def run_here(
    words: Sequence[str], progress: Callable[[str, int, int], None] | None = None, say: Callable[[str], None] = note
) -> Outcome:
    return attempt(lambda: _run(parser().parse_args(words), progress, say))


def _run(arguments: Namespace, progress: Callable[[str, int, int], None] | None, say: Callable[[str], None]) -> Outcome:
    if arguments.command == "check":
        from kinjoint_wb.batch.command import check

        return check(arguments, say)
    from kinjoint_wb.cli.commands import run

    return run(arguments, progress)
