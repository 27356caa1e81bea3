"""What a command leaves for the terminal."""

from __future__ import annotations

from typing import NamedTuple

UNUSABLE = 2


class Outcome(NamedTuple):
    status: int
    output: str = ""
    error: str = ""
