"""Numbers, lists and directions in an engineer's words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def number(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}') + 0.0:g}"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listing(names: Iterable[str], most: int = 8) -> str:
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def point(vector: Sequence[float], decimals: int = 3) -> str:
    return "(" + ", ".join(number(round(value, decimals), 7) for value in vector) + ")"


def direction(axis: Sequence[float] | None) -> str:
    if axis is None:
        return ""
    return next((name for name, value in zip("XYZ", axis, strict=True) if abs(value) > 1 - 1e-7), point(axis))
