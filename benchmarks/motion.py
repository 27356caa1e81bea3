"""Time to simulate, beside pylinkage and OndselSolver in the same run.

python3 benchmarks/motion.py [FILE.asmt...]
"""

from __future__ import annotations

import importlib
import math
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from timing import best, table

import kinjoint
from kinjoint.formats.asmt import parse_asmt

STEPS, FRAMES = 3600, 1000


def their_walker(model: kinjoint.Assembly, legs: int) -> Any:
    pylinkage = importlib.import_module("pylinkage")
    at = {point.name: complex(*point.position[:2]) for point in model.points}
    centre, pivot = pylinkage.Ground(0, 0), pylinkage.Ground(at["pivot"].real, at["pivot"].imag)
    parts = [centre, pivot]
    for suffix in ("", *map(str, range(2, legs + 1))):
        crank = pylinkage.Crank(centre, 15, math.tau / STEPS, float(np.angle(at["crank" + suffix])))
        joints = {"pivot": pivot, "crank": crank.output}
        parts.append(crank)
        for name, first, second in (
            ("top", "crank", "pivot"),
            ("knee", "crank", "pivot"),
            ("hip", "pivot", "top"),
            ("heel", "hip", "knee"),
            ("foot", "knee", "heel"),
        ):
            here, start, end = (at[point + suffix] for point in (name, first, second))
            anchors = joints[first], joints[second]
            if name in ("hip", "foot"):
                joints[name] = pylinkage.FixedDyad(
                    *anchors, abs(here - start), float(np.angle((here - start) / (end - start)))
                )
            else:
                joints[name] = pylinkage.RRRDyad(*anchors, abs(here - start), abs(here - end), here.real, here.imag)
            parts.append(joints[name])
    return pylinkage.DrivenLinks(parts)


def walker(legs: int) -> list[object]:
    model = kinjoint.example("jansen", legs=legs)
    analysis, angles = kinjoint.analyze(model), math.tau * np.arange(1, STEPS + 1) / STEPS
    tracer, theirs = kinjoint.Tracer(analysis, "Crankshaft"), their_walker(model, legs)
    if not np.abs(theirs.step_fast(STEPS)[:, -1] - tracer(angles)[-1]).max() < 1e-6:
        raise SystemExit("The two feet do not follow one path.")
    peer, ours = best(lambda: theirs.step_fast(STEPS), 30), best(lambda: tracer(angles), 30)
    whole = best(
        lambda: kinjoint.simulate(analysis, kinjoint.Driver.between("Crankshaft", 0, math.tau), steps=STEPS), 3
    )
    return [legs, f"{1e3 * peer:.1f} ms", f"{1e3 * ours:.2f} ms ({peer / ours:.1f}x)", f"{1e3 * whole:.0f} ms"]


def asmt(path: Path) -> list[object]:
    solve = importlib.import_module("pyondsel.solve_raw").solve_asmt_raw
    text = path.read_text(errors="replace").partition("\nTimeSeries")[0] + "\n"
    timing = parse_asmt(text).timing
    assert timing
    text = re.sub(r"(\thout\s+)\S+", rf"\g<1>{(timing.end - timing.start) / (FRAMES - 1)!r}", text)
    solved, peer = solve(text), best(lambda: solve(text), 3)
    # It ends a run early without a word. Its first column is the input.
    their_frames = next(len(line.split()) - 2 for line in solved.splitlines() if line.startswith("Time\t"))

    def simulate(subject: kinjoint.Analysis | kinjoint.Assembly) -> int:
        motion = kinjoint.simulate(subject)
        return min(len(motion.moves(body.id)) for body in motion.analysis.assembly.bodies)

    analysis = kinjoint.analyze(parse_asmt(text))
    if min(their_frames, simulate(analysis)) < FRAMES:
        raise SystemExit(f"{path.name} was cut short.")
    times = best(lambda: simulate(analysis), 10), best(lambda: simulate(parse_asmt(text)), 10)
    return [path.stem, f"{peer:.2f} s", *(f"{1e3 * ours:.0f} ms ({peer / ours:.0f}x)" for ours in times)]


def main() -> None:
    table(["legs", "pylinkage", "Tracer", "simulate"], map(walker, (6, 20)))
    if files := [asmt(Path(file)) for file in sys.argv[1:]]:
        table(["file", "OndselSolver", "simulate", "with reading and analysis"], files)


if __name__ == "__main__":
    main()
