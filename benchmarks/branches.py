"""CPU time and peak memory to find every branch, as a Markdown table.

    python3 benchmarks/branches.py

Each case runs in a process of its own, so its peak memory includes Python, numpy and scipy. Needs Linux or macOS.
"""

from __future__ import annotations

import multiprocessing
import os
import resource
import sys
import time
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from timing import seconds, table

import kinjoint
from kinjoint.examples.freeform import terrain, three_surfaces

REPEATS = 3


def one_surface(spans: int) -> kinjoint.Freeform:
    """All three points range over the same hilly surface, so that much less can be ruled out at sight."""
    anchors = {"left": (-15, -5, -25), "right": (18, 4, -25)}
    points = [kinjoint.Node(name, on="hills") for name in "abc"]
    points += [kinjoint.Node(name, at, anchored=True) for name, at in anchors.items()]
    lengths = {("a", "b"): 30, ("b", "c"): 25, ("c", "a"): 22, ("left", "a"): 33, ("right", "b"): 35}
    bars = [kinjoint.Bar("-".join(ends), ends, length) for ends, length in lengths.items()]
    return kinjoint.Freeform(points, bars, [terrain("hills", 0, 0, 1, spans, height=15)])


def rough(spans: int) -> kinjoint.Freeform:
    """With a bump of its own in each span, so that more spans are more shape."""
    model = one_surface(spans)
    poles = np.array(model.splines[0].poles)
    poles[..., 2] += np.random.default_rng(0).uniform(-1, 1, poles.shape[:2]) * 20 / spans
    return replace(model, splines=[replace(model.splines[0], poles=poles)])


CASES = {
    **{name: (kinjoint.example, name) for name in ("piston", "cam-follower", "crank-rocker", "jansen")},
    **{
        f"{text}, {spans} x {spans} spans": (build, spans)
        for text, build, counts in (
            ("three points on three surfaces", three_surfaces, (1, 3, 10, 30)),
            ("three points on one surface", one_surface, (1, 3, 10, 30)),
            ("the same, with a bump in each span", rough, (3, 10, 30)),
        )
        for spans in counts
    },
}


def measure(name: str) -> list[object]:
    build, argument = CASES[name]
    model, found = build(argument), []
    cpu = min(seconds(lambda: found.append(kinjoint.branches(model)), time.process_time) for _ in range(REPEATS))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    proved = "yes" if found[0].complete else "no"
    return [name, len(found[0].branches), proved, f"{found[0]._examined:,}", f"{cpu:.2f}", f"{peak:.0f}"]


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        table(["mechanism", "branches", "proved complete", "boxes", "seconds", "MB"], pool.imap(measure, CASES))
