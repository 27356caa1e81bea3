"""Start FreeCADCmd on a command, and get its outcome back.

The request travels in the environment and the reply on standard output, because a sandboxed FreeCAD
(Snap, Flatpak) does not share our temporary folder.
"""

from __future__ import annotations

import importlib.util
import json
import locale
import math
import os
import signal
import sys
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from kinjoint_wb.process.child import Child
from kinjoint_wb.process.inside import NOTE, PROGRESS, REPLY
from kinjoint_wb.process.installations import find_freecad, running_freecad
from kinjoint_wb.process.outcome import UNUSABLE, Outcome, note

# FreeCAD 1.1 asks whether this is the name of a file, and dies if it is too long for one: 255 bytes.
# The current folder is the user's, and may hold a json.py.
_BOOTSTRAP = (
    "import sys;sys.path[:]=filter(None,sys.path);import json,os,runpy;"
    "r=json.loads(os.environ.pop('KINJOINT_REQUEST'));runpy.run_path(r['script'])['serve'](r)"
)
_REMEDY = "Install FreeCAD, or set KINJOINT_FREECAD to the path of FreeCADCmd, or to a command that starts it."
NO_FREECAD = f"This file needs FreeCAD, and none was found. {_REMEDY}"


class StartError(Exception):
    """No KinJointError, for importing that needs numpy, which only FreeCAD's Python may have."""


class StoppedError(Exception):
    """The process ended without a reply. The text says how, and what it printed last."""


def start(entry: str, task: Any, python: bool = False, defaults: Mapping[str, str] | None = None) -> Child:
    """FreeCADCmd or this Python, which calls "module:function" on `task`. `defaults` are variables."""
    if not (command := [sys.executable] if python else find_freecad()):
        raise StartError(NO_FREECAD)
    specs = (importlib.util.find_spec(name) for name in ("kinjoint", "kinjoint_wb"))
    packages = {spec.name: os.path.abspath(spec.origin) for spec in specs if spec and spec.origin}
    request = {"script": str(Path(__file__).resolve().with_name("inside.py")), "packages": packages}
    # FreeCAD's Python may be another version, which must not load this one's compiled packages.
    foreign = () if python or command == [running_freecad()] else ("PYTHONPATH", "PYTHONHOME")
    environment = {key: value for key, value in os.environ.items() if key not in foreign}
    environment["KINJOINT_REQUEST"] = json.dumps({**request, "folder": os.getcwd(), "entry": entry, "task": task})
    # In the C locale this Python takes paths for UTF-8, but that of FreeCAD 1.0 takes them for ASCII.
    if sys.platform == "linux" and locale.setlocale(locale.LC_CTYPE) in ("C", "POSIX"):
        environment["LC_ALL"] = "C.UTF-8"
    try:
        return Child([*command, "-c", _BOOTSTRAP], {**(defaults or {}), **environment})
    except OSError as error:
        raise StartError(f"Cannot start {command[0]}: {error.strerror}. {_REMEDY}") from error


def next_reply(child: Child, seconds: float = math.inf) -> Any:
    chatter: deque[bytes] = deque(maxlen=5)
    for line in child.lines(seconds):
        if line.startswith(REPLY) and line.endswith(b"\n"):
            return json.loads(line[len(REPLY) :])
        if line.startswith(PROGRESS):
            stage, done, total = json.loads(line[len(PROGRESS) :])
            _show(f"{stage}: {100 * done // total} %")
        elif line.startswith(NOTE):
            note(json.loads(line[len(NOTE) :]))
        # After a crash FreeCAD names the signal, and then numbers the frames of its stack.
        elif line.strip() and not line.startswith(b"#"):
            chatter.append(line)
    status = child.end()
    last_words = " ".join(b"".join(chatter).decode(errors="replace").split())[-300:]
    how = f"(status {status})" if status >= 0 else f"(signal {-status}, {_signal_name(-status)})"
    raise StoppedError(f"{how}: {last_words}" if last_words else how)


def _signal_name(number: int) -> str:
    return next((each.name for each in signal.Signals if each == number), "unnamed")


def run_in_freecad(entry: str, words: Sequence[str]) -> Outcome:
    try:
        child = start(entry, list(words))
    except StartError as error:
        return Outcome(UNUSABLE, error=str(error))
    try:
        return Outcome(*next_reply(child))
    except StoppedError as error:
        return Outcome(UNUSABLE, error=f"FreeCAD stopped without an answer {error}")
    finally:
        child.end()
        _show("")


def _show(status: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{status:<40}\r", end="", file=sys.stderr, flush=True)
