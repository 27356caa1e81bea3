"""Plays scenes in the real GUI under Xvfb, with the add-on installed as a user would have it."""

import json
import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import FreeCAD
import pytest

from bare_build import hiding_networkx
from commands import ROOT

_SECONDS_FOR_A_SCENE = 400


def _program():
    return next(Path(FreeCAD.getHomePath()).glob("bin/[Ff]ree[Cc][Aa][Dd]"))


class Theatre:
    """One FreeCAD, which plays scene after scene."""

    def __init__(self, home, installed, environment=None, without_networkx=False):
        (home / "Mod").mkdir(parents=True)
        if installed:
            (home / "Mod" / "KinJoint").symlink_to(ROOT)
        shutil.copy(ROOT / "tests/support/user.cfg", home)
        (home / "start.py").write_text(
            f"import sys\nsys.path.append({str(ROOT / 'tests/support')!r})\nimport screen\nscreen.start()\n"
        )
        variables = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        variables |= {"HOME": str(home), "FREECAD_USER_HOME": str(home), "LP_NUM_THREADS": "0", **(environment or {})}
        variables |= hiding_networkx(home) if without_networkx else {}
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"]
        command = [*screen, _program(), "-u", home / "user.cfg", home / "start.py"]
        self.home = home
        with open(home / "errors", "ab") as errors:
            self.process = subprocess.Popen(
                command, cwd=home, env=variables, stdout=subprocess.DEVNULL, stderr=errors, start_new_session=True
            )
        self._errors = 0

    def play(self, scene, folder):
        """What FreeCAD printed as errors meanwhile."""
        module, function = scene.split(".")
        request = {
            "script": f"{ROOT}/tests/kinjoint_wb/gui/scenes/{module}.py",
            "function": function,
            "folder": str(folder),
            "pictures": os.environ.get("KINJOINT_PICTURES", str(folder)),
        }
        (answer := self.home / "verdict").unlink(missing_ok=True)
        (self.home / "draft").write_text(json.dumps(request))
        (self.home / "draft").rename(self.home / "request")
        deadline = time.monotonic() + _SECONDS_FOR_A_SCENE
        while not answer.exists() and self.process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
        verdict = answer.read_text() if answer.exists() else "FreeCAD stopped or hung before the scene ended"
        printed = (self.home / "errors").read_bytes()[self._errors :]
        self._errors, errors = self._errors + len(printed), printed.decode(errors="replace")
        if verdict != "passed":
            self.close()
        assert verdict == "passed", f"{verdict}\n{errors[:3000]}"
        assert "Traceback" not in errors, errors[-3000:]
        return errors

    def close(self):
        """By asking first, so that xvfb-run tidies up."""
        (self.home / "request").write_text("")
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker plays them all, so that they share its FreeCAD."""
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.xdist_group("gui"))


@pytest.fixture(scope="session")
def theatres():
    running = {}
    yield running
    for theatre in running.values():
        theatre.close()


@pytest.fixture
def play(theatres, tmp_path, tmp_path_factory):
    """Scenes share a FreeCAD that has the add-on, and one that lacks it. A `fresh` scene gets its own."""
    if not (shutil.which("xvfb-run") and shutil.which("xdotool")):
        pytest.skip("The GUI is tested under Xvfb, with xdotool")

    def run(scene, installed=True, fresh=False, **options):
        key = (installed, fresh and scene)
        if key not in theatres or theatres[key].process.poll() is not None:
            theatres[key] = Theatre(tmp_path_factory.mktemp("home"), installed, **options)
        try:
            return theatres[key].play(scene, tmp_path)
        finally:
            if fresh:
                theatres[key].close()

    return run
