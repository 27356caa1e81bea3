"""Runs in FreeCADCmd, as a script: load KinJoint, and call the function that the request names."""

from __future__ import annotations

import importlib.util
import json
import os
import sys
import traceback
from typing import Any

REPLY, PROGRESS, NOTE = b"KINJOINT-REPLY ", b"KINJOINT-PROGRESS ", b"KINJOINT-NOTE "


def failure_text(error: BaseException) -> str:
    """One line for an error that nothing expected, with enough in it to find the place."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Ask for fewer steps, or take one sub-assembly at a time."
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "kinjoint" in frame.filename]
    places = ", ".join(f"{os.path.basename(frame.filename)}:{frame.lineno}" for frame in frames[-3:])
    said = " ".join(str(error).split())[:300]
    return f"KinJoint failed. Please report this, with the file: {type(error).__name__}: {said} ({places})"


def _load(name: str, origin: str) -> None:
    """Import our package by its path. Its folder may also hold packages built for another Python."""
    spec = importlib.util.spec_from_file_location(name, origin)
    assert spec and spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def send(mark: bytes, data: Any) -> None:
    """On a line of its own, among FreeCAD's banners."""
    with os.fdopen(1, "wb", closefd=False) as output:
        output.write(b"\n" + mark + json.dumps(data).encode() + b"\n")


def serve(request: dict[str, Any]) -> None:
    try:
        os.chdir(request["folder"])
        _load("kinjoint_wb", request["packages"]["kinjoint_wb"])
        from kinjoint_wb.dependencies import installation_advice

        advice = installation_advice()
        if advice:
            return send(REPLY, (2, "", advice))
        _load("kinjoint", request["packages"]["kinjoint"])
        module, name = request["entry"].split(":")
        getattr(importlib.import_module(module), name)(request["task"])
    except BaseException as error:
        send(REPLY, (2, "", failure_text(error)))
    finally:
        # Returning would start FreeCAD's console, and after an exception it would run the script again.
        os._exit(0)
