"""What is asked about one file, and the answer. Both travel between processes as JSON."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from kinjoint_wb.file_kinds import cad_kind

Kind = Literal["conflict", "broken", "mobility", "unsolved", "unreadable", "crash", "timeout"]
# With these the file was read and found wrong. With the others it could not be judged.
FAULTS = ("conflict", "broken", "mobility")


class Job(NamedTuple):
    """`file` is the name in reports and `path` is absolute. A file that was `named` outright is never skipped."""

    file: str
    path: str
    named: bool
    mobility: int | None
    linked_by: str = ""

    @property
    def needs_freecad(self) -> bool:
        return bool(cad_kind(Path(self.path)))


@dataclass(frozen=True)
class Problem:
    kind: Kind
    message: str


@dataclass(frozen=True)
class Verdict:
    """`reason` says why a file was skipped."""

    file: str
    problems: tuple[Problem, ...] = ()
    reason: str | None = None
    source: str | None = None
    mobility: int | None = None
    expected: int | None = None
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0

    @property
    def status(self) -> str:
        if self.problems:
            return "failed"
        return "skipped" if self.mobility is None else "passed"

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Verdict:
        problems = tuple(Problem(**problem) for problem in data["problems"])
        return cls(**{**data, "problems": problems, "warnings": tuple(data["warnings"])})


def failure(file: str, kind: Kind, message: str) -> Verdict:
    return Verdict(file, (Problem(kind, message),))
