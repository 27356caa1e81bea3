"""Run the command line. Starting Python and FreeCAD costs more than most commands, so they share one start."""

import contextlib
import io
import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

from kinjoint_wb.process.installations import find_freecad

ROOT = Path(__file__).resolve().parents[2]
_LOADED = [
    "FreeCAD",
    "Part",
    "Import",
    "JointObject",
    "kinjoint_wb.api",
    "kinjoint_wb.cli.commands",
    "shared_solids",
    "commands",
]


def run(words, folder, fresh=False, environment=None):
    """In a fork of a process that has loaded everything; or, if `fresh`, just as from a shell.

    What tests how FreeCAD is found and started is always fresh: a check, or a call with an `environment`.
    """
    if fresh or environment or words[:1] == ["check"] or "forkserver" not in multiprocessing.get_all_start_methods():
        path = os.pathsep.join([str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])])
        variables = {**os.environ, "PYTHONPATH": path, **(environment or {})}
        command = [sys.executable, "-m", "kinjoint_wb", *words]
        return subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    return subprocess.CompletedProcess(words, *in_a_fork(_command, words, folder))


def in_freecadcmd(script, folder, **environment):
    """In a file, for FreeCAD 1.1 dies on a long argument."""
    (folder / "script.py").write_text(script)
    command = [*find_freecad(), "-c", "exec(open('script.py').read())"]
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True}
    return subprocess.run(command, cwd=folder, env=os.environ | environment, **options)


def in_a_fork(function, *arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LOADED)
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(theirs, dict(os.environ), function, arguments))
    process.start()
    theirs.close()
    try:
        return ours.recv()
    finally:
        process.kill()
        process.join()


def _answer(pipe, environment, function, arguments):
    os.environ.clear()
    os.environ.update(environment)
    pipe.send(function(*arguments))


def _command(words, folder):
    from kinjoint_wb.cli import main

    def quietly(words):
        """The launcher drops what FreeCAD prints."""
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            return run_here(words)

    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    run_here, main.run_here = main.run_here, quietly
    streams = sys.stdout, sys.stderr = [io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace") for _ in "12"]
    try:
        status = main.main(words)
    except SystemExit as stop:
        status = stop.code
    return status, *(stream.detach().getvalue().decode() for stream in streams)
