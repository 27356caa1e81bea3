"""The indented outline in which .asmt files are written."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from kinjoint.errors import KinJointError


@dataclass
class Entry:
    """One line, and the lines indented under it."""

    text: str
    line: int
    children: list[Entry] = field(default_factory=list)

    def error(self, message: str) -> KinJointError:
        return KinJointError(f"line {self.line}: {message}")

    def find(self, key: str) -> Entry | None:
        return next((child for child in self.children if child.text == key), None)

    def get(self, key: str) -> Entry:
        if (found := self.find(key)) is None:
            raise self.error(f"{self.text} has no {key}. The file may be cut off; export it again.")
        return found

    def under(self, *keys: str) -> list[Entry]:
        """The entries at the end of this path of keys; none if it does not exist."""
        entry: Entry | None = self
        for key in keys:
            entry = entry.find(key) if entry else None
        return entry.children if entry else []

    def string(self, key: str) -> str:
        return next((child.text for child in self.under(key)), "")

    def numbers(self, key: str, count: int) -> list[float]:
        entry = self.get(key)
        cells = [cell for child in entry.children for cell in child.text.split()]
        values = [parse_number(cell) for cell in cells]
        if len(values) != count or not all(map(math.isfinite, values)):
            found = " ".join(cells)[:60]
            raise entry.error(f"{key} needs {count} finite number{'s' * (count > 1)}, not '{found}'. Correct it.")
        return values

    def number(self, key: str, default: float | None = None) -> float:
        return default if default is not None and self.find(key) is None else self.numbers(key, 1)[0]


def parse_number(text: str) -> float:
    """NaN if it is none. Smalltalk writes 1.5d-3 and 2.0d, and some locales a decimal comma."""
    try:
        return float(text.removesuffix("d").replace("d", "e").replace(",", "."))
    except ValueError:
        return math.nan


def parse_outline(text: str) -> Entry:
    root = Entry("The file", 1)
    open_entries = [(-1, root)]
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        depth = len(line[: len(line) - len(line.lstrip())].expandtabs(4))
        while open_entries[-1][0] >= depth:
            open_entries.pop()
        entry = Entry(line.strip(), number)
        open_entries[-1][1].children.append(entry)
        open_entries.append((depth, entry))
    return root
