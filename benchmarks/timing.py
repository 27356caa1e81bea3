"""What the benchmarks share. Importing it makes this checkout importable."""

from __future__ import annotations

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT), str(ROOT / "core")]


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def best(work: Callable[[], object], repeats: int) -> float:
    return min(seconds(work) for _ in range(repeats))


def peak_megabytes(work: Callable[[], object]) -> float:
    """Of Python and numpy. What a C library allocates for itself is not seen."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    lines = [[*headings], *([*row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    print("", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n", flush=True)
