"""Finding FreeCAD, and a Python that is too old."""

import ast
import os
import subprocess
import sys

import pytest

from commands import ROOT
from kinjoint_wb.process import installations


@pytest.fixture
def found(tmp_path, monkeypatch):
    """On a machine that has only these programs, below the home folder."""
    monkeypatch.delitem(sys.modules, "FreeCAD", raising=False)
    monkeypatch.setattr(installations, "_USUAL_PLACES", ())
    for name in ("KINJOINT_FREECAD", "XDG_DATA_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "path"))

    def find(*programs, chosen=""):
        for program in programs:
            (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / program).touch(0o755)
        monkeypatch.setenv("KINJOINT_FREECAD", chosen.replace("HOME", str(tmp_path)))
        return [word.removeprefix(f"{tmp_path}/") for word in installations.find_freecad()]

    return find


def test_the_newest_release_among_appimages_is_started_as_freecadcmd(found, tmp_path):
    (tmp_path / "FreeCAD_9.0.0-not-executable.AppImage").touch(0o644)
    images = ["Applications/FreeCAD_1.0.2-x86_64.AppImage", "Downloads/FreeCAD_1.10.0-x86_64.AppImage"]
    others = ["Applications/FreeCAD_weekly-2026.09.16.AppImage", "Applications/Other-3.AppImage"]
    assert found(*images, *others) == [images[1], "freecadcmd"]
    assert found("path/freecadcmd") == ["path/freecadcmd"]


def test_a_flatpak_is_found_by_its_folder(found):
    command = found("path/flatpak", ".local/share/flatpak/app/org.freecad.FreeCAD/current")
    assert command == ["path/flatpak", "run", "--command=FreeCADCmd", "org.freecad.FreeCAD"]


@pytest.mark.parametrize(
    ("chosen", "command"),
    [
        ("HOME/My CAD/FreeCADCmd", ["My CAD/FreeCADCmd"]),
        ("'HOME/My CAD/FreeCADCmd' --safe-mode", ["My CAD/FreeCADCmd", "--safe-mode"]),
        ("~/cad.AppImage", ["cad.AppImage", "freecadcmd"]),
        ("flatpak run --command=FreeCADCmd x", ["flatpak", "run", "--command=FreeCADCmd", "x"]),
        ("it's gone", ["it's gone"]),
    ],
)
def test_the_variable_may_be_a_path_or_a_command(found, chosen, command):
    assert found("My CAD/FreeCADCmd", chosen=chosen) == command


def test_an_older_python_gets_one_line():
    first = [
        "__init__.py",
        "__main__.py",
        "dependencies.py",
        "process/inside.py",
        "process/outcome.py",
        "batch/__init__.py",
    ]
    for path in (ROOT / "InitGui.py", *(ROOT / "kinjoint_wb" / name for name in first)):
        ast.parse(path.read_text("utf-8"), feature_version=(3, 7))
    code = "import runpy, sys; sys.version_info = (3, 9, 18); runpy.run_module('kinjoint_wb', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    line = "kinjoint: KinJoint needs Python 3.10 or later, and this is 3.9. Run it with a later one.\n"
    assert (done.returncode, done.stderr) == (2, line)


def test_drafts_are_made_in_a_folder_with_ordinary_rights(tmp_path):
    """On Windows a folder of mode 700 gets private rights, and hands them to the files that are made in it."""
    from kinjoint.formats.files import replacing

    (tmp_path / "ordinary").mkdir()
    with replacing(tmp_path / "out.txt") as draft:
        assert os.stat(draft.parent).st_mode == os.stat(tmp_path / "ordinary").st_mode
