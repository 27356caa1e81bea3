"""Run a linkage's rules for many frames, and carry derivatives through them either way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.linkage import Motor, Planar
from kinjoint.motion.planar.rules import Rule, Values

# Values are numbered: first the places, then what each rule makes. These three follow, counted from the end.
ZERO, ONE, MOTOR = -3, -2, -1


def motor_number(index: int) -> int:
    """Any further motors stand before those three."""
    return ZERO - index if index else MOTOR


def motor_value(motor: Motor, changes: Array, size: float) -> Array:
    if motor.slide:
        return changes / size + 0j
    turn = np.empty(len(changes), dtype=complex)
    turn.real, turn.imag = np.cos(changes), np.sin(changes)
    return turn


def evaluated(rules: Sequence[Rule], places: Iterable[complex], motors: Sequence[Array], table: Array) -> Values:
    """The `table` has a row for each rule to write into."""
    values: Values = list(places)
    count = len(values)
    values += [*[None] * len(rules), *motors[:0:-1], 0j, 1 + 0j, motors[0]]
    with np.errstate(all="ignore"):
        for number, (rule, row) in enumerate(zip(rules, table, strict=True), count):
            values[number] = rule.value(values, row)
    return values


class Gauge(NamedTuple):
    """How far a dyad is from a singularity: the sine of the angle of `phase * value`, or with no phase its size."""

    node: int
    value: int
    phase: complex | None

    def margin(self, values: Values) -> Array:
        value = values[self.value]
        return np.abs(value) if self.phase is None else (self.phase * value).imag / np.abs(value)

    def slope(self, values: Values) -> Array:
        """Of the margin, against the value."""
        value = values[self.value]
        along = value / np.abs(value)
        return along if self.phase is None else 1j * along * (self.phase * along).real / np.abs(value)


@dataclass(frozen=True, eq=False)
class Program:
    """`nodes` and `turns` give the number of each place's value in the motion, and of each link's turn."""

    planar: Planar
    motor: Motor
    rules: tuple[Rule, ...]
    nodes: tuple[int, ...]
    turns: tuple[int, ...]
    gauges: tuple[Gauge, ...]

    def run(self, places: Array, frames: Array) -> Values:
        """`frames` are the motor's changes from the rest pose. Where the links cannot meet, values are NaN."""
        table = np.empty((len(self.rules), len(frames)), dtype=complex)
        return evaluated(self.rules, places, [motor_value(self.motor, frames, self.planar.size)], table)

    def table(self, values: Values, numbers: Iterable[int]) -> Array:
        """These values as rows, with a column for each frame."""
        rows = np.empty((len(numbers := list(numbers)), len(values[MOTOR])), dtype=complex)
        for row, number in enumerate(numbers):
            rows[row] = values[number]
        return rows

    def margins(self, values: Values) -> Array:
        """One row for each gauge. Where the links cannot meet it is -1."""
        rows = np.empty((len(self.gauges), len(values[MOTOR])))
        with np.errstate(all="ignore"):
            for row, gauge in enumerate(self.gauges):
                rows[row] = gauge.margin(values)
        return np.nan_to_num(rows, nan=-1, posinf=-1, neginf=-1)

    def gradient(self, values: Values, slopes: Mapping[int, Array]) -> Array:
        """Of a sum over the frames against the places, from its `slopes` against some values. One sweep backwards."""
        count = len(self.planar.places)
        found = {number: slope if number >= count else slope.sum() for number, slope in slopes.items()}
        for number, rule in reversed(list(enumerate(self.rules, count))):
            if (slope := found.pop(number, None)) is None:
                continue
            for factors, way in rule.changes(values, values[number]):
                share = slope if way is None else (slope.conjugate() * way).real
                total = share.sum()
                for source, factor in factors:
                    factor = factor.conjugate() if way is None else factor
                    if source >= count:
                        found[source] = found[source] + share * factor if source in found else share * factor
                    elif source >= 0:
                        added = share @ factor if isinstance(factor, np.ndarray) else total * factor
                        found[source] = found.get(source, 0) + added
        return np.array([found.get(place, 0j) for place in range(count)], dtype=complex)

    @cached_property
    def reach(self) -> list[Array]:
        """For each value, the coordinates that it depends on: 2 * place for an x, and one more for a y."""
        found = [np.array([2 * place, 2 * place + 1]) for place in range(len(self.planar.places))]
        for rule in self.rules:
            found.append(np.unique(np.concatenate([found[source] for source in rule.inputs if source >= 0])))
        return found

    def tangents(self, values: Values, wanted: Iterable[int]) -> dict[int, Array]:
        """Each wanted value's derivatives against the coordinates in its `reach`, with a column for each frame."""
        count, needed, frames = len(self.planar.places), set(wanted), len(values[MOTOR])
        for number, rule in reversed(list(enumerate(self.rules, count))):
            needed.update(rule.inputs if number in needed else ())
        found = dict.fromkeys(range(count), np.repeat([[1], [1j]], frames, axis=1))
        for number in sorted(number for number in needed if number >= count):
            reach, found[number] = self.reach[number], np.zeros((len(self.reach[number]), frames), dtype=complex)
            for factors, way in self.rules[number - count].changes(values, values[number]):
                total = np.zeros_like(found[number])
                for source, factor in (pair for pair in factors if pair[0] >= 0):
                    rows = reach.searchsorted(self.reach[source])
                    total[rows] += (factor if way is None else factor.conjugate()) * found[source]
                found[number] += total if way is None else way * total.real
        return found
