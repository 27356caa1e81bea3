"""Plays a scene in the real GUI under Xvfb, with the add-on installed as a user would have it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def play(tmp_path):
    def run(scene, installed=True):
        home = tmp_path / f"home-{scene}"
        (home / "Mod").mkdir(parents=True)
        if installed:
            (home / "Mod" / "KinJoint").symlink_to(ROOT)
        shutil.copy(ROOT / "tests/support/user.cfg", home)
        (home / "start.py").write_text(
            f"import sys\nsys.path.append({str(ROOT / 'tests/support')!r})\nimport screen\nscreen.start()\n"
        )
        module, function = scene.split(".")
        environment = {
            **{key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
            "HOME": str(home),
            "FREECAD_USER_HOME": str(home),
            "KINJOINT_SCENE": f"{ROOT}/tests/gui/scenes/{module}.py:{function}",
            "KINJOINT_PICTURES": os.environ.get("KINJOINT_PICTURES", str(tmp_path)),
        }
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "timeout", "-s", "KILL", "400"]
        command = [*screen, shutil.which("freecad"), "-u", home / "user.cfg", home / "start.py"]
        (tmp_path / "verdict").write_text("FreeCAD stopped before the scene ended")
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        verdict = (tmp_path / "verdict").read_text()
        assert verdict == "passed", f"{verdict}\n{done.stderr[:3000]}"
        assert "Traceback" not in done.stderr, done.stderr[-3000:]
        return done.stderr

    return run
