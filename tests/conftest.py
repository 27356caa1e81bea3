"""Tests that build or open a document import the real FreeCAD, so they need the Python that it was built for."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

# Each of pytest's workers has one core, and idle threads of BLAS spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    """The workers inherit the folder for `shared_solids`."""
    if "KINJOINT_TEST_SOLIDS" not in os.environ:
        folder = tempfile.TemporaryDirectory()
        os.environ["KINJOINT_TEST_SOLIDS"] = folder.name
        config.add_cleanup(folder.cleanup)


@pytest.fixture(autouse=True)
def documents():
    """Each test leaves FreeCAD, if it is loaded, with none open."""
    if "FreeCAD" in sys.modules:
        import shared_solids  # noqa: F401
    yield
    freecad = sys.modules.get("FreeCAD")
    for name in list(freecad.listDocuments()) if freecad else ():
        freecad.closeDocument(name)


@pytest.fixture
def cli(tmp_path):
    """Runs the command line in a process of its own, in the test's own folder. See `commands.run` for `fresh`."""
    import commands

    def run(*words, status=0, fresh=False, **environment):
        done = commands.run([*map(str, words)], tmp_path, fresh, environment)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        assert "KinJoint failed" not in done.stderr
        return done

    return run


@pytest.fixture
def corpus():
    if not (folder := os.environ.get("KINJOINT_CORPUS")):
        pytest.skip("KINJOINT_CORPUS names no folder of public assemblies")
    return Path(folder)
