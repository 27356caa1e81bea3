"""How right and how quick recognition from solids is.

    python3 benchmarks/recognition.py [FILE...]

Use a Python that can import FreeCAD. Each file is timed against opening it. With none, a walker from the catalogue is.
Then machines from the tests' generator are tried, on seeds that were not used to set the weights.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from timing import table

FRESH_SEEDS = range(10_000, 10_200)


def timed(file: Path) -> tuple[int, float, float, float | None]:
    """The solids; and the CPU time to open the file, to analyse it, and to do so again after an answer."""
    import FreeCAD

    import kinjoint_wb

    start = time.process_time()
    document = kinjoint_wb.open_document(file)
    opened = time.process_time()
    analysis = kinjoint_wb.analyze(document, source="contacts")
    analysed, again = time.process_time(), None
    for question in analysis.questions[:1]:
        kinjoint_wb.set_choices(document, replace(kinjoint_wb.get_choices(document), pairs=question.options[1].pairs))
        kinjoint_wb.analyze(document, source="contacts")
        again = time.process_time() - analysed
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    return len(analysis.assembly.bodies), opened - start, analysed - opened, again


def speed(files: list[Path]) -> None:
    found = {f"{file.parent.name}/{file.name}"[-45:]: timed(file) for file in files}
    rows = [
        [name, count, f"{opening:.2f} s", f"{first:.2f} s ({first / opening:.1f}x)", f"{again:.2f} s" if again else ""]
        for name, (count, opening, first, again) in found.items()
    ]
    table(["file", "solids", "opening", "analysing", "after an answer"], rows)
    print(f"Analysing over opening, at the median: {statistics.median(f / o for _, o, f, _ in found.values()):.2f}")
    if shares := [again / first for *_, first, again in found.values() if again]:
        print(f"After an answer over the first time, at the median: {statistics.median(shares):.2f}")


def accuracy() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))
    from sloppy import sloppy_machine
    from sloppy.trial import tried

    trials = [tried(sloppy_machine(seed)) for seed in FRESH_SEEDS]
    right, sure = [trial for trial in trials if trial.is_right], [trial for trial in trials if trial.is_sure]
    counts = (
        (len(right), len(trials)),
        (sum(trial.is_right_after_answers for trial in trials), len(trials)),
        (sum(trial.is_right for trial in sure), len(sure)),
        (sum(trial.is_sure for trial in right), len(right)),
    )
    titles = ["right at once", "right after answers", "right when it asks nothing", "right ones that ask nothing"]
    table(titles, [[f"{part} of {whole}" for part, whole in counts]])


def main() -> None:
    import FreeCAD  # noqa: F401

    import kinjoint_wb

    with tempfile.TemporaryDirectory() as folder:
        if not (files := [Path(file) for file in sys.argv[1:]]):
            import Import

            Import.export(kinjoint_wb.example("jansen", legs=4).RootObjects, str(step := Path(folder, "jansen.step")))
            files = [step]
        speed(files)
    accuracy()


if __name__ == "__main__":
    main()
