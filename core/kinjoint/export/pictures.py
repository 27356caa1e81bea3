"""A motion as a GIF, as PNG frames, and as a plot. None of them needs a display."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.export.scenery import Figure, view_axes
from kinjoint.formats.files import remove, replacing, together
from kinjoint.formats.motion_data import joint_columns
from kinjoint.geometry.transforms import Array, apply, norm, unit
from kinjoint.geometry.triangles import area_vectors, spread_points
from kinjoint.motion.motion import Motion
from kinjoint.progress import Progress, reporting

_SIDE, _MOST_POINTS, _MOST_GIF_FRAMES, _MOST_CURVES = 640, 1_500_000, 120, 8
_SIGNATURE = "Software", "KinJoint"
_LIGHT = unit((0.3, 0.5, 1.0))


def _require(module: str, package: str) -> None:
    if find_spec(module) is None:
        raise KinJointError(f"Pictures need {package}. Install it with: python3 -m pip install {package}")


def write_gif(motion: Motion, figures: Sequence[Figure], path: Path, progress: Progress | None = None) -> None:
    rows = np.unique(np.linspace(0, len(motion.time) - 1, _MOST_GIF_FRAMES).round().astype(int)).tolist()
    first, *rest = (picture.quantize(255, dither=0) for picture in _frames(motion, figures, rows, progress))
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
    """Each surface is a dense cloud of points, of which the nearest in each pixel is drawn."""
    _require("PIL", "pillow")
    from PIL import Image, ImageDraw

    axes = view_axes(motion.analysis)
    views = [axes @ motion.moves(figure.body)[rows, :3] for figure in figures]
    traces = [motion.trace(point.name) @ axes[:2].T for point in motion.analysis.assembly.points[:50]]
    low, high = _bounds(figures, views)
    scale = 0.92 * _SIDE / (high - low).max()
    width, height = np.ceil((high - low) * scale + 0.08 * _SIDE).astype(int).tolist()
    areas = [float(norm(area_vectors(figure.corners)).sum()) for figure in figures]
    density = min(3 * scale**2, _MOST_POINTS / sum(areas))
    clouds = [spread_points(f.corners, int(area * density) + 1) for f, area in zip(figures, areas, strict=True)]
    normals = [area_vectors(figure.corners) for figure in figures]

    def pixels(points: Array) -> Array:
        return (points[:, :2] - (low + high) / 2) * (scale, -scale) + (width / 2, height / 2)

    for frame in reporting(range(len(rows)), "Drawing frames", progress):
        seen, colours = [], []
        for figure, view, (points, triangles), outwards in zip(figures, views, clouds, normals, strict=True):
            turned = outwards @ view[frame, :, :3].T / np.maximum(norm(outwards), 1e-300)[:, None]
            front = (turned[:, 2] > 0)[triangles]
            shades = (255 * np.outer(0.4 + 0.6 * np.maximum(turned @ _LIGHT, 0), figure.colour)).astype(np.uint8)
            seen.append(points[front] @ view[frame, :, :3].T + view[frame, :, 3])
            colours.append(shades[triangles[front]])
        cloud = np.concatenate(seen)
        order = np.argsort(cloud[:, 2])
        x, y = pixels(cloud[order]).astype(int).T
        nearest = np.full((height, width), -1)
        nearest[y, x] = np.arange(len(order))
        # Each point covers four pixels, which closes the gaps between them.
        nearest = np.maximum(nearest, np.roll(nearest, 1, axis=0))
        nearest = np.maximum(nearest, np.roll(nearest, 1, axis=1))
        picture = Image.fromarray(np.vstack([np.concatenate(colours)[order], np.full((1, 3), 255, np.uint8)])[nearest])
        for trace in traces:
            ImageDraw.Draw(picture).line(pixels(trace[: rows[frame] + 1]).ravel().tolist(), (200, 30, 30))
        yield picture


def _bounds(figures: Sequence[Figure], views: Sequence[Array]) -> tuple[Array, Array]:
    seen = [
        apply(view[:, None], f.corners.reshape(-1, 3))[..., :2].reshape(-1, 2)
        for f, view in zip(figures, views, strict=True)
    ]
    return np.min([points.min(axis=0) for points in seen], axis=0), np.max(
        [points.max(axis=0) for points in seen], axis=0
    )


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
