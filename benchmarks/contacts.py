"""CPU time to find contacts, against FreeCAD's distToShape on all pairs of solids whose boxes overlap.

    python3 benchmarks/contacts.py [FILE...]

Use a Python that can import FreeCAD. With no file, a walker from the catalogue is timed.
"""

from __future__ import annotations

import itertools
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from timing import seconds, table

REPEATS = 5


def measure(name: str, open_fresh: Callable[[], Any]) -> list[object]:
    """Every run gets a new document, so that none profits from meshes or caches of an earlier one."""
    import Part

    from kinjoint.solids.survey import match_faces, survey
    from kinjoint_wb.placed import Placed
    from kinjoint_wb.read.shapes.solids import read_solids

    cpu_seconds = partial(seconds, clock=time.process_time)

    def best(find: Callable[..., object]) -> float:
        documents = (open_fresh() for _ in range(REPEATS))
        return min(cpu_seconds(lambda document=document: find(read_solids(document).solids)) for document in documents)

    exact, everything = best(match_faces), best(survey)
    document = open_fresh()
    places = [Placed.find(document, solid.body.id) for solid in read_solids(document).solids]
    shapes = [Part.getShape(placed.path[0], placed.subname) for placed in places]
    boxes = [shape.BoundBox for shape in shapes]
    pairs = [(i, j) for i, j in itertools.combinations(range(len(shapes)), 2) if boxes[i].intersect(boxes[j])]
    baseline = cpu_seconds(lambda: [shapes[i].distToShape(shapes[j]) for i, j in pairs])
    cells = (f"{ours:.2f} s ({baseline / ours:.0f}x)" for ours in (exact, everything))
    return [name, len(shapes), len(pairs), f"{baseline:.1f} s", *cells]


def main() -> None:
    import FreeCAD

    import kinjoint_wb

    cases = {Path(file).name: lambda file=file: kinjoint_wb.open_document(file) for file in sys.argv[1:]}
    cases = cases or {"jansen, 4 legs": lambda: kinjoint_wb.example("jansen", legs=4)}
    rows = [measure(name, open_fresh) for name, open_fresh in cases.items()]
    print(f"\nFreeCAD {'.'.join(FreeCAD.Version()[:3])}")
    table(["file", "solids", "pairs", "distToShape", "exact contacts", "with overlaps and sampled contacts"], rows)


if __name__ == "__main__":
    main()
