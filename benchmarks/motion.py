"""Time to pull, and to simulate beside pylinkage and OndselSolver in the same run.

python3 benchmarks/motion.py [FILE.asmt...]
"""

from __future__ import annotations

import importlib
import math
import re
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from timing import best, table

import kinjoint
from kinjoint.formats.asmt import parse_asmt
from kinjoint.model.builder import Builder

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
    return pylinkage.Linkage(parts)


def walker(legs: int) -> list[object]:
    model = kinjoint.example("jansen", legs=legs)
    analysis, angles = kinjoint.analyze(model), math.tau * np.arange(1, STEPS + 1) / STEPS
    tracer, theirs = kinjoint.Tracer(analysis, "Crankshaft"), their_walker(model, legs)
    if not np.abs(theirs.step_fast(STEPS)[:, -1] - tracer(angles)[-1]).max() < 1e-6:
        raise SystemExit("The two feet do not follow one path.")

    def simulate(subject: kinjoint.Analysis) -> list[Any]:
        motion = kinjoint.simulate(subject, kinjoint.Driver.between("Crankshaft", 0, math.tau), steps=STEPS)
        return [motion.trace(point.name) for point in model.points]

    if not np.abs(simulate(analysis)[-1][1:, :2] - tracer(angles)[-1]).max() < 1e-6:
        raise SystemExit("The simulated foot does not follow that path.")
    peer, fresh = best(lambda: theirs.step_fast(STEPS), 100), [kinjoint.analyze(model) for _ in range(5)]
    times = best(lambda: simulate(analysis), 100), best(lambda: tracer(angles), 100)
    first = best(lambda: simulate(fresh.pop()), len(fresh))
    return [
        legs,
        f"{1e3 * peer:.1f} ms",
        *(f"{1e3 * t:.2f} ms ({peer / t:.1f}x)" for t in times),
        f"{1e3 * first:.0f} ms",
    ]


def pulls(name: str, model: kinjoint.Assembly, point: str) -> list[object]:
    """Round a circle in steps of a hundredth of the size, as a mouse would."""
    posture, taken = kinjoint.pull(model, point, (0, 0, 0), free_along=(0, 0, 1)), []
    size = np.ptp([constraint.frames[0].position for constraint in model.constraints], axis=0)[:2].max()
    centre = np.array(posture.position)
    for angle in np.linspace(0, math.tau, 126):
        start = time.perf_counter()
        posture = kinjoint.pull(
            posture, point, centre + 0.2 * size * np.array([math.sin(angle), 1 - math.cos(angle), 0])
        )
        taken.append(1e3 * (time.perf_counter() - start))
    return [name, len(model.bodies), *(f"{value:.1f} ms" for value in np.quantile(taken, (0.5, 0.95)))]


def arm(count: int) -> kinjoint.Assembly:
    model, places = Builder("arm", "L0"), 10 * np.exp(2j * np.arange(count + 1) / count).cumsum()
    for number, place in enumerate(places[:-1]):
        model.join("revolute", f"L{number}", f"L{number + 1}", (place.real, place.imag, 0), turn_limits=(-1, 1))
    model.mark("tip", f"L{count}", (places[-1].real, places[-1].imag, 0))
    return model.build()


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
    table(["legs", "pylinkage", "simulate", "Tracer", "first simulate"], map(walker, (6, 20)))
    models = ("walker", kinjoint.example("jansen", legs=17), "foot"), ("arm with limits", arm(100), "tip")
    table(["pulling", "links", "median", "95 %"], [pulls(*each) for each in models])
    if files := [asmt(Path(file)) for file in sys.argv[1:]]:
        table(["file", "OndselSolver", "simulate", "with reading and analysis"], files)


if __name__ == "__main__":
    main()
