"""Find the command that starts FreeCADCmd: the running one, the user's choice, or one that is installed."""

from __future__ import annotations

import glob
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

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
_APPIMAGE_FOLDERS = ("~/Applications", "~/AppImages", "~/.local/bin", "~/bin", "/opt", "~/Desktop", "~/Downloads", "~")
_APPIMAGE = re.compile(r"freecad.*\.appimage", re.IGNORECASE)
_FLATPAK_IDS = ("org.freecad.FreeCAD", "org.freecadweb.FreeCAD")


def find_freecad() -> list[str]:
    """A program and its first arguments. Empty if there is no FreeCAD."""
    if running := running_freecad():
        return [running]
    if chosen := os.environ.get("KINJOINT_FREECAD", "").strip():
        return _as_command(chosen)
    return next(_installed(), [])


def running_freecad() -> str | None:
    """The FreeCADCmd that we are in. Its `sys.executable` may be itself, another FreeCAD or a Python."""
    if "FreeCAD" not in sys.modules:
        return None
    own, home = Path("/proc/self/exe").resolve(), Path(sys.modules["FreeCAD"].getHomePath())
    programs = (own, *sorted(home.glob("bin/*")))
    return next((str(path) for path in programs if path.name.lower().startswith("freecadcmd")), None)


def _as_command(text: str) -> list[str]:
    """A path is one word, whatever spaces it has. Anything else is split as a shell would."""
    try:
        words = [text] if os.path.exists(text) else shlex.split(text, posix=sys.platform != "win32")
    except ValueError:
        words = [text]
    program, *arguments = (word.strip('"') if sys.platform == "win32" else word for word in words)
    program = os.path.expanduser(program)
    return [program, *arguments] if arguments else _console_of(program)


def _console_of(program: str) -> list[str]:
    """An AppImage starts the GUI unless it is given the name of another program in it."""
    return [program, "freecadcmd"] if os.path.realpath(program).lower().endswith(".appimage") else [program]


def _installed() -> Iterator[list[str]]:
    yield from (_console_of(path) for name in _NAMES if (path := shutil.which(name)))
    for place in _USUAL_PLACES:
        found = glob.glob(os.path.expanduser(os.path.expandvars(place)))
        yield from ([path] for path in sorted(found, key=_numbers, reverse=True))
    yield from map(_console_of, sorted(_appimages(), key=lambda path: _numbers(Path(path).name), reverse=True))
    if flatpak := shutil.which("flatpak"):
        data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
        for name in _FLATPAK_IDS:
            if any(os.path.isdir(f"{root}/flatpak/app/{name}") for root in (data, "/var/lib")):
                yield [flatpak, "run", "--command=FreeCADCmd", name]


def _appimages() -> Iterator[str]:
    """Only those that the user has made executable."""
    for folder in filter(os.path.isabs, (*os.get_exec_path(), *map(os.path.expanduser, _APPIMAGE_FOLDERS))):
        for path in glob.glob(os.path.join(glob.escape(folder), "*.[Aa]pp[Ii]mage")):
            if _APPIMAGE.fullmatch(os.path.basename(path)) and os.access(path, os.X_OK):
                yield path


def _numbers(name: str) -> tuple[bool, list[int]]:
    """Orders releases by version, and weekly builds below them."""
    return "weekly" not in name.lower(), [int(number) for number in re.findall(r"\d+", name)]
