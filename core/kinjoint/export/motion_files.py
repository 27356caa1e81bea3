"""Write a motion to a file, by the file's extension."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.export import pictures
from kinjoint.export.page import page
from kinjoint.export.scenery import figures
from kinjoint.formats.files import write_text
from kinjoint.formats.motion_data import motion_csv, motion_report
from kinjoint.model.solid import Solid
from kinjoint.motion.motion import Motion
from kinjoint.progress import Progress

_BY_SUFFIX = {
    ".csv": "csv",
    ".json": "json",
    ".gif": "gif",
    ".png": "frames",
    ".html": "html",
    ".svg": "plot",
    ".pdf": "plot",
}
DRAWN = ("gif", "frames", "html")


def kind_of(path: Path) -> str:
    if path.suffix.lower() not in _BY_SUFFIX:
        raise KinJointError(f"Cannot write a motion to {path}. End the name with {', '.join(_BY_SUFFIX)}.")
    return _BY_SUFFIX[path.suffix.lower()]


def export_motion(motion: Motion, path: str | os.PathLike[str]) -> None:
    """Write .csv, .json, .gif, .html, .png (every frame), or a plot as .svg or .pdf. Parts are drawn as sticks."""
    write_motion(motion, Path(path), kind_of(Path(path)))


def write_motion(
    motion: Motion, path: Path, kind: str, solids: Sequence[Solid] = (), progress: Progress | None = None
) -> None:
    if kind == "csv":
        write_text(path, motion_csv(motion))
    elif kind == "json":
        write_text(path, json.dumps(motion_report(motion), ensure_ascii=False) + "\n")
    elif kind == "plot":
        pictures.write_plot(motion, path)
    elif kind == "html":
        write_text(path, page(motion.analysis, figures(motion.analysis, solids), motion))
    else:
        write = pictures.write_gif if kind == "gif" else pictures.write_frames
        write(motion, figures(motion.analysis, solids), path, progress)
