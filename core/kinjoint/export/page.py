"""One self-contained HTML page: the report, and the mechanism in motion."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from kinjoint.export.scenery import Figure, view_axes
from kinjoint.geometry.transforms import Array, extent
from kinjoint.motion.motion import Motion
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.explain import Explanation

_MOST_FRAMES = 240


def _packed(values: Array) -> str:
    return base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()


def page(analysis: Analysis, figures: Sequence[Figure], motion: Motion | None, note: str = "") -> str:
    """`note` says why there is no motion."""
    words, place = Explanation(analysis), {figure.body: index for index, figure in enumerate(figures)}
    count = len(motion.time) if motion else 1
    rows = np.unique(np.linspace(0, count - 1, _MOST_FRAMES).round().astype(int))
    moves = [motion.moves(figure.body)[rows] if motion else np.eye(4)[None] for figure in figures]
    centre, radius = extent(np.vstack([f.corners.reshape(-1, 3) for f in figures])) if figures else (np.zeros(3), 1.0)
    # The page works about the middle and in radii, because its numbers have single precision.
    fit = np.diag([radius, radius, radius, 1.0])
    fit[:3, 3] = centre
    scene = {
        "frames": len(rows),
        "view": view_axes(analysis).T.ravel().tolist(),
        "parts": [
            {
                "colour": figure.colour,
                "corners": _packed((figure.corners - centre) / radius),
                "moves": _packed((np.linalg.inv(fit) @ move @ fit).swapaxes(1, 2)),
            }
            for figure, move in zip(figures, moves, strict=True)
        ],
    }

    def section(title: str, entries: Sequence[tuple[str, Sequence[str]]]) -> str:
        items = (
            f'<li tabindex="0" data-parts="{[place[body] for body in bodies if body in place]}">{escape(text)}</li>'
            for text, bodies in entries
        )
        return f"<h2>{title}</h2><ul>{''.join(items)}</ul>" if entries else ""

    joints = [j for j in analysis.joints if j.type != "fixed" and not j.idle]
    told = motion._summary() if motion else [note]
    told += [warning for warning in motion.warnings if warning.startswith("No driver")] if motion else []
    sections = (
        section("Problems", [(problem.text, problem.bodies) for problem in words.problems()]),
        section("Joints", [(f"{words.joint(j)} {words.reasons(j, faces=False)}", j.bodies) for j in joints]),
        section("Couplings", words.couplings()),
        section("Motion", [(line, ()) for line in told]),
    )
    return Template((files("kinjoint.export") / "page.html").read_text("utf-8")).substitute(
        title=escape(analysis.assembly.name or "Assembly"),
        summary="".join(f"<p>{escape(line)}</p>" for line in words.summary() if line != analysis.assembly.name),
        sections="".join(sections),
        scene=json.dumps(scene),
    )
