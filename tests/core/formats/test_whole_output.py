"""Output appears whole or not at all, however a run ends."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import kinjoint
from kinjoint import KinJointError
from kinjoint.export.motion_files import write_motion
from kinjoint.formats.files import together, write_text
from kinjoint.progress import CancelledError

CORE = str(Path(kinjoint.__file__).parents[1])
# The package's own __init__ would spend a second on importing scipy.
WRITER = f"""
import os, signal, sys, types
from pathlib import Path
sys.modules["kinjoint"] = types.ModuleType("kinjoint")
sys.modules["kinjoint"].__path__ = [{CORE!r} + "/kinjoint"]
from kinjoint.formats.files import remove, together, write_text
def die(*_):
    os.killpg(0, signal.SIGKILL)
with together():
    remove(Path("stale"))
    for name in ("-a b", ".c", "old"):
        write_text(Path(name), "new")
    move = os.replace
    if sys.argv[1] == "drafting":
        die()
    os.replace = lambda *paths: die(move(*paths))
"""


def contents(folder):
    """Once the drafts have gone."""
    deadline = time.monotonic() + 20
    while list(folder.glob(".kinjoint-*")) and time.monotonic() < deadline:
        time.sleep(0.02)
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.skipif(sys.platform == "win32", reason="there a later run tidies up")
@pytest.mark.parametrize(
    ("moment", "expected"),
    [("drafting", {"old": "old", "stale": "old"}), ("moving", dict.fromkeys(("-a b", ".c", "old"), "new"))],
)
def test_a_killed_run_leaves_all_its_files_or_none(tmp_path, moment, expected):
    for name in ("old", "stale"):
        (tmp_path / name).write_text("old")
    done = subprocess.run([sys.executable, "-c", WRITER, moment], cwd=tmp_path, start_new_session=True)
    assert (done.returncode, contents(tmp_path)) == (-signal.SIGKILL, expected)


def test_drafts_left_by_a_power_cut_go_and_those_of_a_running_command_stay(tmp_path):
    for name in (".kinjoint-old.draft", ".kinjoint-busy.draft", ".kinjoint-notes"):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, None if "busy" in name else (0, 0))
    write_text(tmp_path / "out", "")
    assert sorted(os.listdir(tmp_path)) == [".kinjoint-busy.draft", ".kinjoint-notes", "out"]


def test_one_file_that_cannot_be_written_holds_back_the_others(tmp_path):
    @together()
    def write_both():
        write_text(tmp_path / "first", "text")
        write_text(tmp_path / "absent" / "second", "text")

    with pytest.raises(KinJointError, match=r"Cannot write .*second"):
        write_both()
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(sys.platform == "win32", reason="no pipes or modes")
def test_a_link_and_a_private_file_stay_so_and_a_pipe_is_not_replaced(tmp_path):
    real, link, pipe = tmp_path / ("long" * 62), tmp_path / "link", tmp_path / "pipe"
    real.touch(0o600)
    link.symlink_to(real)
    write_text(link, "text")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "text", 0o600)
    os.mkfifo(pipe)
    with pytest.raises(KinJointError, match="no ordinary file"):
        write_text(pipe, "text")
    assert pipe.is_fifo()


def test_png_frames_are_one_set(tmp_path):
    pytest.importorskip("PIL")
    analysis = kinjoint.analyze(kinjoint.example("crank-rocker"))

    def write(steps, progress=None):
        write_motion(kinjoint.simulate(analysis, steps=steps), tmp_path / "f.png", "frames", progress=progress)

    def cancel(stage, done, total):
        if done == 2:
            raise CancelledError

    with pytest.raises(CancelledError):
        write(3, cancel)
    assert os.listdir(tmp_path) == []
    write(3)
    (tmp_path / "f-0004.png").write_text("not ours")
    write(1)
    assert sorted(os.listdir(tmp_path)) == ["f-0000.png", "f-0001.png", "f-0004.png"]
