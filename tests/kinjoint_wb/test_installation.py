"""The main job, from each way of installing, in a folder outside the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from datetime import date

import FreeCAD
import pytest

from bare_build import hiding_networkx, offline_index
from commands import ROOT, in_freecadcmd
from kinjoint_wb.dependencies import OLDEST_PYTHON
from kinjoint_wb.process.installations import find_freecad
from workshop import RELEASE

CLEAN = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}


def run(*words, cwd, **environment):
    done = subprocess.run([*map(str, words)], cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """Of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("origin") / "KinJoint"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-mall"]):
        run("git", *words, cwd=folder)
    return folder


def test_a_clone_in_mod_works_beside_an_add_on_with_its_own_core(repository, tmp_path):
    for other in ("Another", "Zanother"):
        for package in ("core", "tests", "tools"):
            (folder := tmp_path / "Mod" / other / package).mkdir(parents=True)
            (folder / "__init__.py").write_text("THEIRS = True\n")
        (tmp_path / "Mod" / other / "Init.py").touch()
    run("git", "clone", repository, cwd=tmp_path / "Mod")
    macro = (
        "import kinjoint_wb as k; d = k.example('crank-rocker'); a = k.analyze(d); k.annotate(d, a);"
        "k.save(d, 'out.FCStd'); import core, tests, tools;"
        "open('said', 'w').write(repr((a.mobility, core.THEIRS, tests.THEIRS, tools.THEIRS, k.__file__)))"
    )
    in_freecadcmd(macro, tmp_path, HOME=str(tmp_path), FREECAD_USER_HOME=str(tmp_path))
    assert (tmp_path / "said").read_text().startswith(f"(1, True, True, True, '{tmp_path}/Mod/KinJoint/")
    assert (tmp_path / "out.FCStd").exists()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_a_command_that_analyses_a_step_file(repository, tmp_path, source):
    for builder in ("setuptools", "wheel"):
        pytest.importorskip(builder)
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-build-isolation", "--no-index"]
    package = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(*pip, "wheel", *offline, shutil.copytree(repository, tmp_path / "source"), cwd=tmp_path)
        (package,) = tmp_path.glob("kinjoint-*.whl")
    run(*pip, "install", *offline, "--target", "site", package, cwd=tmp_path)

    def kinjoint(*words):
        return run(tmp_path / "site/bin/kinjoint", *words, cwd=tmp_path, PYTHONPATH=str(tmp_path / "site"))

    kinjoint("example", "slider-crank", "-o", "m.step")
    assert json.loads(kinjoint("analyze", "m.step", "--html", "m.html", "--json", "-"))["mobility"] == 1
    assert "1 passed" in kinjoint("check", "m.step", "--mobility", 1)
    modules = {path.relative_to(ROOT / "core") for path in (ROOT / "core").rglob("*.py")}
    modules |= {path.relative_to(ROOT) for path in (ROOT / "kinjoint_wb").rglob("*.py")}
    assert {path.relative_to(tmp_path / "site") for path in (tmp_path / "site").rglob("*.py")} == modules


def test_freecads_own_reader_accepts_the_metadata():
    metadata = FreeCAD.Metadata(str(ROOT / "package.xml"))
    (workbench,) = metadata.Content["workbench"]
    assert (metadata.Name, workbench.Classname, (ROOT / metadata.Icon).is_file()) == (
        "KinJoint",
        "KinJointWorkbench",
        True,
    )
    assert {needed["package"] for needed in workbench.Depend} == {"numpy", "scipy", "networkx"}
    assert f'version = "{metadata.Version}"' in (ROOT / "pyproject.toml").read_text()
    assert metadata.License[0]["name"] == "LGPL-2.1-or-later"
    if RELEASE >= (1, 0):
        assert date.fromisoformat(metadata.Date).year >= 2026
        assert metadata.PythonMin.startswith(".".join(map(str, OLDEST_PYTHON)))


def test_a_sandboxed_freecad_needs_no_file_of_ours_and_takes_a_long_request(cli, tmp_path):
    """It is started by a command with arguments, and has a temporary folder of its own."""
    (private := tmp_path / "private tmp").mkdir()
    command, name = shlex.join(["env", f"TMPDIR={private}", *find_freecad()]), "x" * 200
    cli("example", "slider-crank", "-o", f"{name}.step", KINJOINT_FREECAD=command)
    words = ["analyze", f"{name}.step", "--json", "-", *["--ground", "Frame"] * 500]
    assert json.loads(cli(*words, KINJOINT_FREECAD=command).stdout)["mobility"] == 1


def test_a_build_that_lacks_a_package_gives_a_command_that_installs_it(tmp_path, monkeypatch):
    for name, value in (offline_index(tmp_path / "index") | {"FREECAD_USER_HOME": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    (tmp_path / "Mod").mkdir()
    (tmp_path / "Mod" / "KinJoint").symlink_to(ROOT)
    bare = hiding_networkx(tmp_path)
    macro = "import kinjoint_wb as k; print('mobility', k.analyze(k.example('crank-rocker')).mobility)"
    done = in_freecadcmd(macro, tmp_path, **bare)
    run(
        sys.executable,
        *shlex.split(re.search(r"python3 (-m pip .* networkx)", done.stdout + done.stderr)[1]),
        cwd=tmp_path,
    )
    assert "mobility 1" in in_freecadcmd(macro, tmp_path, **bare).stdout
