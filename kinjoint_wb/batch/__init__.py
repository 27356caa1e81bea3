"""`kinjoint check`: many files, each read in a process that may crash or hang without harm to the rest."""

from __future__ import annotations

import os
import sys
import traceback
from contextlib import suppress
from typing import NoReturn

from kinjoint_wb.cli.outcome import UNUSABLE
from kinjoint_wb.dependencies import python_advice


def main(*words: object) -> NoReturn:
    """Run `kinjoint check WORDS` from FreeCADCmd, and end FreeCADCmd with the check's exit status."""
    if getattr(sys.modules.get("FreeCAD"), "GuiUp", False):
        raise RuntimeError("This would close FreeCAD. Run it with FreeCADCmd, or run `kinjoint check` in a terminal.")
    status = UNUSABLE
    try:
        if python_advice():
            print(f"kinjoint: {python_advice()}", file=sys.stderr)
            sys.exit(UNUSABLE)
        from kinjoint_wb.cli import main as command_line

        status = command_line.main(["check", *map(str, words)])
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
