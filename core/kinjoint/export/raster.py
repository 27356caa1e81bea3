"""Draw shaded triangles with a depth buffer, in numpy."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array

# A pixel holds its depth above its 24 bits of colour, so the greatest number is the nearest surface.
_COLOUR_BITS, DEPTHS = 24, 2**20
# In depths: a step between two pixels that is drawn as an edge.
_EDGE = DEPTHS // 120


def blank(width: int, height: int) -> Array:
    return np.full((height, width), 2**_COLOUR_BITS - 1, dtype=np.int64)


def draw(buffer: Array, corners: Array, colours: Array) -> None:
    """`corners` are in pixels, with depths from 1 to `DEPTHS`, and `colours` from 0 to 1."""
    (height, width), ys = buffer.shape, corners[..., 1].T
    first = np.ceil(np.minimum(np.minimum(ys[0], ys[1]), ys[2]))
    counts = (np.ceil(np.maximum(np.maximum(ys[0], ys[1]), ys[2])) - first).astype(int)
    corners, first, counts, colours = (each[counts > 0] for each in (corners, first, counts, colours))
    top, middle, bottom = np.take_along_axis(corners, corners[..., 1].argsort(axis=1)[..., None], axis=1).transpose(
        1, 2, 0
    )
    triangle, rows = _runs(first, counts)
    # Each row runs from the long side of its triangle to the upper or the lower of the other two.
    is_upper = rows < middle[1, triangle]
    start, end = (np.where(is_upper, a[:, triangle], b[:, triangle]) for a, b in ((top, middle), (middle, bottom)))
    (x, depth), (other_x, other_depth) = (
        _on_side(top[:, triangle], bottom[:, triangle], rows),
        _on_side(start, end, rows),
    )
    left = np.ceil(np.minimum(x, other_x))
    lengths = (np.ceil(np.maximum(x, other_x)) - left).astype(int)
    slopes = (other_depth - depth) / np.where(lengths, other_x - x, 1)
    span, across = _runs(np.zeros(len(lengths), dtype=np.int32), lengths)
    depths = ((depth + slopes * (left - x))[span] + slopes[span] * across).astype(np.int64)
    packed = ((255 * colours).astype(np.int64) @ (1, 256, 65536))[triangle]
    places = (rows * width + left).astype(int)[span] + across
    np.maximum.at(buffer.ravel(), np.clip(places, 0, height * width - 1), (depths << _COLOUR_BITS) + packed[span])


def _runs(starts: Array, counts: Array) -> tuple[Array, Array]:
    """For runs of whole numbers: the run that each belongs to, and the number."""
    run = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return run, np.arange(len(run), dtype=np.int32) + np.repeat(
        starts - (counts.cumsum() - counts).astype(np.int32), counts
    )


def _on_side(start: Array, end: Array, rows: Array) -> tuple[Array, Array]:
    shares = (rows - start[1]) / (end[1] - start[1])
    return start[0] + shares * (end[0] - start[0]), start[2] + shares * (end[2] - start[2])


def finished(buffer: Array) -> Array:
    """Rows of red, green, blue and a spare byte, with dark lines where one surface stands before another."""
    depths, colours = (buffer >> _COLOUR_BITS).astype(np.int32), buffer.astype(np.uint32)
    is_edge = np.zeros(buffer.shape, dtype=bool)
    is_edge[1:] = np.abs(depths[1:] - depths[:-1]) > _EDGE
    is_edge[:, 1:] |= np.abs(depths[:, 1:] - depths[:, :-1]) > _EDGE
    colours[is_edge] = 0x383030
    return colours.astype("<u4", copy=False)
