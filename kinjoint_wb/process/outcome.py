"""What a command leaves for the terminal."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from kinjoint_wb.dependencies import installation_advice
from kinjoint_wb.process.inside import failure_text

FAILED, UNUSABLE = 1, 2


class Outcome(NamedTuple):
    status: int
    output: str = ""
    error: str = ""


def note(text: str) -> None:
    """A line of progress. The work goes on if nobody reads it."""
    with suppress(OSError, UnicodeError):
        print(text, file=sys.stderr, flush=True)


def attempt(work: Callable[[], Outcome]) -> Outcome:
    """A missing package, or an error that nothing expected, becomes one line."""
    advice = installation_advice()
    try:
        return Outcome(UNUSABLE, error=advice) if advice else work()
    except Exception as error:
        return Outcome(UNUSABLE, error=failure_text(error))


def finish(work: Callable[[], Outcome]) -> int:
    """Do it, print what it leaves, and give the exit status."""
    try:
        outcome = work()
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
