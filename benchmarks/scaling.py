"""The analysis against a dense null space, and the cost of ten times the bodies, solids and frames."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
from timing import best, peak_megabytes, seconds, table

import kinjoint
from kinjoint.model.builder import Builder
from kinjoint.rigidity.blocks import split_blocks
from kinjoint.rigidity.framework import build_framework


def chain(bodies: int) -> kinjoint.Assembly:
    model = Builder("chain", "B0")
    for k in range(1, bodies):
        model.join("revolute", f"B{k - 1}", f"B{k}", (20 * k, 9 * math.sin(k), 0), (0, k % 2, 1))
    return model.build()


def walker(bodies: int) -> kinjoint.Assembly:
    return kinjoint.example("jansen", legs=(bodies - 2) // 6)


def bolted(bodies: int) -> kinjoint.Assembly:
    """A four-bar. Every other part sits on an earlier one, on a face and two bolt holes."""
    rng, linkage = np.random.default_rng(0), kinjoint.example("crank-rocker")
    model = Builder("bolted", "Frame")
    for joint in linkage.constraints:
        model.constrain(joint.kind, *joint.bodies, *joint.frames)
    names = list(model.bodies)
    for k in range(bodies - 4):
        base, spot = names[rng.integers(len(names))], rng.uniform(-300, 300, 3)
        model.join("plane-plane-coincident", base, f"P{k}", spot)
        for shift in (0, 25):
            model.join("line-line-coincident", base, f"P{k}", np.add(spot, (shift, 0, 0)))
        names.append(f"P{k}")
    return model.build()


def against_dense() -> list[object]:
    model = kinjoint.example("jansen", legs=80)
    framework = build_framework(model)
    (block,) = split_blocks(framework.ends, np.arange(len(framework.constraints)))
    system = framework.system(block)
    matrix, found = system.jacobian(system.rest()).toarray(), []
    dense = seconds(lambda: found.append(scipy.linalg.null_space(matrix, 1e-9).shape[1]))
    ours = best(lambda: found.append(kinjoint.analyze(model).mobility), 10)
    assert set(found) == {1}
    return [len(model.bodies), "{} x {}".format(*matrix.shape), f"{dense:.1f} s", f"{ours:.2f} s ({dense / ours:.0f}x)"]


def analysing(build: Callable[[int], kinjoint.Assembly], bodies: int) -> Callable[[], object]:
    return partial(kinjoint.analyze, build(bodies))


def simulating(frames: int) -> Callable[[], object]:
    analysis = kinjoint.analyze(kinjoint.example("jansen", legs=2))
    return partial(kinjoint.simulate, analysis, kinjoint.Driver.between("Crankshaft", 0, math.tau), steps=frames)


def touching(solids: int) -> Callable[[], object]:
    """A chain of plates, each on a pin of the one before. Each is a shape of its own."""
    import FreeCAD
    import Part

    import kinjoint_wb
    from kinjoint.solids.survey import survey
    from kinjoint_wb.read.shapes.solids import read_solids

    document, at = FreeCAD.newDocument(), FreeCAD.Vector
    holes = [Part.makeCylinder(3, 4, at(x, 0, 0)) for x in (0, 40)]
    plate = Part.makeBox(56, 16, 4, at(-8, -8, 0))
    links = plate.cut(holes), plate.fuse([Part.makeCylinder(3, 8, at(x, 0, -4)) for x in (0, 40)]).removeSplitter()
    for k in range(solids):
        part = document.addObject("Part::Feature", f"Link{k}")
        part.Shape = links[k % 2].copy()
        part.Placement.Base = at(40 * k, 0, 4 * (k % 2))
    other = kinjoint_wb.example("crank-rocker")

    def work() -> object:
        # What was read last is kept, so another document goes between two runs.
        survey(read_solids(other).solids[:2])
        return kinjoint_wb.read_assembly(document, source="contacts")

    return work


def tenfold(name: str, prepare: Callable[[int], Callable[[], object]], count: int) -> list[object]:
    works = prepare(count), prepare(10 * count)
    # Ten small runs against one large, in turns, so that slow spells of the machine fall on both alike.
    rounds = [(sum(seconds(works[0]) for _ in range(10)) / 10, seconds(works[1])) for _ in range(3)]
    fast, slow = np.median(rounds, axis=0)
    small, large = map(peak_megabytes, works)
    times, memory = f"{fast:.2f} s, {slow:.2f} s ({slow / fast:.1f}x)", f"{small:.0f} MB, {large:.0f} MB"
    return [name, f"{count:,} and {10 * count:,}", times, f"{memory} ({large / small:.1f}x)"]


if __name__ == "__main__":
    table(["bodies", "matrix", "null_space", "analyze"], [against_dense()])
    rows = [tenfold(f"{build.__name__}, bodies", partial(analysing, build), 500) for build in (chain, walker, bolted)]
    rows += [tenfold("contacts, solids", touching, 200), tenfold("motion, frames", simulating, 10_000)]
    table(["work", "sizes", "time", "peak memory"], rows)
