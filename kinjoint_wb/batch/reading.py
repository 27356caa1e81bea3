"""What has been learnt of one file that is being checked."""

from __future__ import annotations

from dataclasses import dataclass, field

from kinjoint import Assembly
from kinjoint_wb.batch.verdict import Problem


@dataclass
class Reading:
    """Filled step by step, so that what was learnt before an error is still reported."""

    expected: int | None
    stored: bool = False
    problems: list[Problem] = field(default_factory=list)
    assembly: Assembly | None = None
    reason: str = "nothing joins its parts"
