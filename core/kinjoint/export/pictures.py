"""A motion as a GIF, as PNG frames, and as a plot. None of them needs a display."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.export import raster
from kinjoint.export.scenery import Figure, view_axes
from kinjoint.formats.files import remove, replacing, together
from kinjoint.formats.motion_data import joint_columns
from kinjoint.geometry.transforms import Array, apply, norm, unit
from kinjoint.geometry.triangles import area_vectors
from kinjoint.motion.motion import Motion
from kinjoint.progress import Progress, reporting

_SIDE, _MOST_GIF_FRAMES, _MOST_CURVES = 640, 120, 8
_SIGNATURE = "Software", "KinJoint"
# Pillow's quick way to choose colours.
_OCTREE = 2
_LIGHT = unit((0.3, 0.5, 1.0))


def _require(module: str, package: str) -> None:
    if find_spec(module) is None:
        raise KinJointError(f"Pictures need {package}. Install it with: python3 -m pip install {package}")


def write_gif(motion: Motion, figures: Sequence[Figure], path: Path, progress: Progress | None = None) -> None:
    rows = np.unique(np.linspace(0, len(motion.time) - 1, _MOST_GIF_FRAMES).round().astype(int)).tolist()
    first, *rest = (
        picture.quantize(255, method=_OCTREE, dither=0) for picture in _frames(motion, figures, rows, progress)
    )
    with replacing(path) as draft:
        first.save(draft, "GIF", save_all=True, append_images=rest, duration=40, loop=0)


def write_frames(motion: Motion, figures: Sequence[Figure], path: Path, progress: Progress | None = None) -> None:
    """Every frame, as NAME-0000.png and so on beside `path`. The further frames of an earlier, longer run go."""
    _require("PIL", "pillow")
    from PIL.PngImagePlugin import PngInfo

    (signature := PngInfo()).add_text(*_SIGNATURE)
    files = (path.with_name(f"{path.stem}-{row:04}.png") for row in itertools.count())
    with together():
        for picture in _frames(motion, figures, list(range(len(motion.time))), progress):
            with replacing(next(files)) as draft:
                picture.save(draft, "PNG", pnginfo=signature)
        for file in itertools.takewhile(_is_our_frame, files):
            remove(file)


def _is_our_frame(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return "\0".join(_SIGNATURE).encode() in file.read(100)
    except OSError:
        return False


def _frames(motion: Motion, figures: Sequence[Figure], rows: list[int], progress: Progress | None) -> Iterator[Any]:
    """They are drawn at twice the size and reduced, which smooths their edges."""
    _require("PIL", "pillow")
    from PIL import Image, ImageDraw

    axes = view_axes(motion.analysis)
    views = np.array([axes @ motion.moves(figure.body)[rows, :3] for figure in figures])
    low, high = _bounds(figures, views)
    scale = 2 * 0.92 * _SIDE / (high - low)[:2].max()
    width, height = (2 * np.ceil((high - low)[:2] * scale / 2 + 0.08 * _SIDE)).astype(int).tolist()
    scales = np.array([scale, -scale, 0.9 * raster.DEPTHS / (high - low).max()])
    shift = np.array([width, height, raster.DEPTHS]) / 2 - scales * (low + high) / 2
    traces = [motion.trace(point.name) @ axes.T * scales + shift for point in motion.analysis.assembly.points[:50]]
    normals = [
        vectors / np.maximum(norm(vectors), 1e-300)[:, None] for vectors in (area_vectors(f.corners) for f in figures)
    ]

    def draw(buffer: Array, chosen: Iterable[int], frame: int) -> Array:
        corners, colours = [np.zeros((0, 3, 3))], [np.zeros((0, 3))]
        for index in chosen:
            view = views[index][frame]
            front = normals[index] @ view[2, :3] > 0
            seen = figures[index].corners[front].reshape(-1, 3) @ (view[:, :3].T * scales) + (
                view[:, 3] * scales + shift
            )
            corners.append(seen.reshape(-1, 3, 3))
            colours.append(
                np.outer(
                    0.45 + 0.55 * np.maximum(normals[index][front] @ (_LIGHT @ view[:, :3]), 0), figures[index].colour
                )
            )
        raster.draw(buffer, np.concatenate(corners), np.concatenate(colours))
        return buffer

    rests = np.abs(views - np.roll(views, 1, axis=1)).max(axis=(2, 3)) < 1e-9 * (high - low).max()
    still, backdrop = set[int](), raster.blank(width, height)
    for frame in reporting(range(len(rows)), "Drawing frames", progress):
        # What has not moved since the frame before is drawn once.
        now = set(np.flatnonzero(rests[:, frame]).tolist())
        if not still <= now:
            still, backdrop = set(), raster.blank(width, height)
        draw(backdrop, now - still, frame)
        still = now
        pixels = raster.finished(draw(backdrop.copy(), set(range(len(figures))) - still, frame))
        picture = Image.frombytes("RGB", (width, height), pixels.tobytes(), "raw", "RGBX")
        for trace in traces:
            ImageDraw.Draw(picture).line(trace[: rows[frame] + 1, :2].ravel().tolist(), (200, 30, 30), 2)
        yield picture.reduce(2)


def _bounds(figures: Sequence[Figure], views: Array) -> tuple[Array, Array]:
    """From each figure's outermost points in some directions, which is close enough for a margin."""
    directions, seen = np.array([each for each in itertools.product((-1, 0, 1), repeat=3) if any(each)]), []
    for figure, view in zip(figures, views, strict=True):
        points = figure.corners.reshape(-1, 3)
        seen.append(apply(view[:, None], points[(points @ directions.T).argmax(axis=0)]).reshape(-1, 3))
    return np.vstack(seen).min(axis=0), np.vstack(seen).max(axis=0)


def write_plot(motion: Motion, path: Path) -> None:
    """Position, speed and acceleration of the first joints, with turns and slides apart."""
    _require("matplotlib", "matplotlib")
    from matplotlib.figure import Figure as Sheet

    rows = [joint_columns(motion, derivative)[:_MOST_CURVES] for derivative in range(3)]
    units = list(dict.fromkeys(column.unit for column in rows[0]))
    sheet = Sheet((6 * len(units) + 2, 7), layout="constrained")
    grid = sheet.subplots(3, len(units), sharex=True, squeeze=False)
    for panels, columns in zip(grid, rows, strict=True):
        for column, position in zip(columns, rows[0], strict=True):
            panel = panels[units.index(position.unit)]
            panel.plot(motion.time, column.values)
            panel.set_ylabel(_as_text(column.unit))
    for panel in grid[1:].flat:
        _cut_spikes(panel)
    for top, bottom, shown in zip(grid[0], grid[-1], units, strict=True):
        # A name with dollar signs is no formula, and one that starts with an underscore is not hidden.
        names = [" " + _as_text(column.name) for column in rows[0] if column.unit == shown]
        top.legend(top.lines, names, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        bottom.set_xlabel("s")
    with replacing(path) as draft:
        sheet.savefig(draft, format=path.suffix[1:].lower())


def _as_text(name: str) -> str:
    """SVG cannot hold control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in name).replace("$", r"\$")


def _cut_spikes(panel: Any) -> None:
    """Beside a dead point, speeds have no bound and would flatten all the rest."""
    sizes = np.abs([line.get_ydata() for line in panel.lines])
    if 0 < (most := 5 * np.percentile(sizes, 90, axis=1).max()) < sizes.max():
        panel.set_ylim(-most, most)
        panel.set_title(f"Peaks of up to {sizes.max():.3g} are cut off", fontsize="small")
