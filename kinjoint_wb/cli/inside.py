"""Runs in FreeCADCmd, as a script: do one command and reply."""

from __future__ import annotations

import importlib.util
import json
import os
import sys
import traceback
from typing import Any

REPLY, PROGRESS = b"KINJOINT-REPLY ", b"KINJOINT-PROGRESS "


def _load(name: str, origin: str) -> None:
    """Import our package by its path. Its folder may also hold packages built for another Python."""
    spec = importlib.util.spec_from_file_location(name, origin)
    assert spec and spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def _send(mark: bytes, data: Any) -> None:
    """On a line of its own, among FreeCAD's banners."""
    with os.fdopen(1, "wb", closefd=False) as output:
        output.write(b"\n" + mark + json.dumps(data).encode() + b"\n")


def serve(request: dict[str, Any]) -> None:
    try:
        os.chdir(request["folder"])
        _load("kinjoint_wb", request["packages"]["kinjoint_wb"])
        from kinjoint_wb.cli.main import run_here
        from kinjoint_wb.dependencies import installation_advice

        if not installation_advice():
            _load("kinjoint", request["packages"]["kinjoint"])
        outcome = tuple(run_here(request["words"], lambda *progress: _send(PROGRESS, progress)))
    except BaseException:
        outcome = (2, "", f"KinJoint failed. Please report this, with the file:\n{traceback.format_exc()}")
    _send(REPLY, outcome)
    # Returning would start FreeCAD's console, and after an exception it would run the script again.
    os._exit(0)
