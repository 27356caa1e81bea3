"""`kinjoint check`: many files, each read in a process that may crash or hang without harm to the rest."""

from __future__ import annotations

import os
import sys
import traceback
from contextlib import suppress
from typing import NoReturn

from kinjoint_wb.process.outcome import UNUSABLE, Outcome, attempt, finish, note


def main(*words: object) -> NoReturn:
    """Run `kinjoint check WORDS` from FreeCADCmd, and end FreeCADCmd with the check's exit status."""
    if getattr(sys.modules.get("FreeCAD"), "GuiUp", False):
        raise RuntimeError("This would close FreeCAD. Run it with FreeCADCmd, or run `kinjoint check` in a terminal.")
    status = UNUSABLE
    try:
        status = finish(lambda: attempt(lambda: _check(words)))
    except SystemExit as stop:
        status = UNUSABLE if stop.code else 0
    except BaseException:
        traceback.print_exc()
    finally:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        # FreeCADCmd would run a script that raises a second time, and then report success.
        os._exit(status)


def _check(words: tuple[object, ...]) -> Outcome:
    from kinjoint_wb.batch.arguments import add_check
    from kinjoint_wb.batch.command import check
    from kinjoint_wb.parsing import Parser, add_json

    parser = Parser(prog="kinjoint check", allow_abbrev=False)
    add_json(parser)
    add_check(parser)
    return check(parser.parse_args([*map(str, words)]), note)
