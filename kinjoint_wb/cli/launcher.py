"""Start FreeCADCmd on a command, and get its outcome back.

The request travels in an argument and the reply on standard output, because a sandboxed FreeCAD
(Snap, Flatpak) does not share our temporary folder.
"""

from __future__ import annotations

import glob
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from kinjoint_wb.cli.inside import PROGRESS, REPLY
from kinjoint_wb.cli.outcome import UNUSABLE, Outcome

_NAMES = ("FreeCADCmd", "freecadcmd", "freecad.cmd")
_USUAL_PLACES = (
    "/usr/lib/freecad*/bin/[Ff]ree[Cc][Aa][Dd][Cc]md",
    "/opt/[Ff]ree[Cc][Aa][Dd]*/bin/[Ff]ree[Cc][Aa][Dd][Cc]md",
    "/snap/bin/freecad.cmd",
    "/Applications/FreeCAD*.app/Contents/Resources/bin/[Ff]ree[Cc][Aa][Dd][Cc]md",
    "~/Applications/FreeCAD*.app/Contents/Resources/bin/[Ff]ree[Cc][Aa][Dd][Cc]md",
    "%ProgramFiles%/FreeCAD*/bin/FreeCADCmd.exe",
    "%LOCALAPPDATA%/Programs/FreeCAD*/bin/FreeCADCmd.exe",
)


def find_freecad() -> str | None:
    if chosen := os.environ.get("KINJOINT_FREECAD"):
        return chosen
    found = [path for name in _NAMES if (path := shutil.which(name))]
    for place in _USUAL_PLACES:
        found += sorted(glob.glob(os.path.expanduser(os.path.expandvars(place))), reverse=True)
    return found[0] if found else None


def run_in_freecad(words: Sequence[str]) -> Outcome:
    remedy = "Install FreeCAD, or set KINJOINT_FREECAD to the path of FreeCADCmd."
    if (freecad := find_freecad()) is None:
        return Outcome(UNUSABLE, error=f"This file needs FreeCAD, and none was found. {remedy}")
    specs = (importlib.util.find_spec(name) for name in ("kinjoint", "kinjoint_wb"))
    packages = {spec.name: os.path.abspath(spec.origin) for spec in specs if spec and spec.origin}
    request = {"script": str(Path(__file__).resolve().with_name("inside.py")), "packages": packages}
    encoded = json.dumps({**request, "folder": os.getcwd(), "words": list(words)}).encode().hex()
    # Hexadecimal survives any shell and code page, and FreeCAD cannot take it for a file name.
    code = f"import json,runpy;r=json.loads(bytes.fromhex('{encoded}'));runpy.run_path(r['script'])['serve'](r)"
    # FreeCAD's Python may be another version, which must not load this one's compiled packages.
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "PYTHONHOME")}
    pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    try:
        process = subprocess.Popen([freecad, "-c", code], env=environment, **pipes)
    except OSError as error:
        return Outcome(UNUSABLE, error=f"Cannot start {freecad}: {error.strerror}. {remedy}")
    with process:
        try:
            return _listen(process)
        finally:
            process.kill()
            _show("")


def _listen(process: subprocess.Popen[bytes]) -> Outcome:
    chatter: deque[bytes] = deque(maxlen=5)
    for line in process.stdout or ():
        if line.startswith(REPLY):
            return Outcome(*json.loads(line[len(REPLY) :]))
        if line.startswith(PROGRESS):
            stage, done, total = json.loads(line[len(PROGRESS) :])
            _show(f"{stage}: {100 * done // total} %")
        elif line.strip():
            chatter.append(line)
    last_words = " ".join(b"".join(chatter).decode(errors="replace").split())[-300:]
    return Outcome(UNUSABLE, error=f"FreeCAD stopped without an answer (status {process.wait()}): {last_words}")


def _show(status: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{status:<40}\r", end="", file=sys.stderr, flush=True)
