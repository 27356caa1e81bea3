"""The rules that place a planar linkage, each with its exact derivative.

A rule makes one value from earlier ones, which it names by number. A value is a complex number, or an
array of them with one for each frame. A rule may write it into `out`, for allocating takes as long as computing.
"""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

import numpy as np

from kinjoint.geometry.transforms import Array

Values = list[Any]
# Pairs of a value's number and a factor.
Factors = tuple[tuple[int, Any], ...]


class Change(NamedTuple):
    """Part of a derivative: the sum of `factor * d(value)` or, with a `way`, `way * sum(factor . d(value))`."""

    factors: Factors
    way: Any = None


class Rule(Protocol):
    @property
    def inputs(self) -> tuple[int, ...]: ...

    def value(self, values: Values, out: Array) -> Any: ...

    def changes(self, values: Values, result: Any) -> tuple[Change, ...]: ...


def _into(out: Array, *inputs: Any) -> Array | None:
    """What does not change from frame to frame stays one number."""
    return out if any(isinstance(each, np.ndarray) for each in inputs) else None


def _apex(first: Any, near: float, second: Any, far: float, sign: int, out: Array) -> Array:
    """The point with these squared distances from two others."""
    base = second - first
    inverse = np.reciprocal(np.multiply(base, base.conjugate(), out=out).real)
    along = inverse * ((near - far) / 2)
    along += 0.5
    out.real = along
    inverse *= near
    inverse -= np.square(along, out=along)
    np.multiply(np.sqrt(inverse, out=inverse), sign, out=out.imag)
    out *= base
    out += first
    return out


class Carry(NamedTuple):
    """`base + turn * (end - start)`: a point of a link, from another one and the link's turn."""

    base: int
    turn: int
    start: int
    end: int

    @property
    def inputs(self) -> tuple[int, ...]:
        return self

    def value(self, values: Values, out: Array) -> Any:
        base, turn = values[self.base], values[self.turn]
        arm = np.multiply(turn, values[self.end] - values[self.start], out=_into(out, turn))
        return np.add(arm, base, out=_into(out, base, turn))

    def changes(self, values: Values, result: Any) -> tuple[Change, ...]:
        turn, arm = values[self.turn], values[self.end] - values[self.start]
        return (Change(((self.base, 1), (self.turn, arm), (self.end, turn), (self.start, -turn))),)


class Ratio(NamedTuple):
    """`(tip - tail) / (end - start)`: a link's turn from two of its points, or the angle between two arms."""

    tail: int
    tip: int
    start: int
    end: int

    @property
    def inputs(self) -> tuple[int, ...]:
        return self

    def value(self, values: Values, out: Array) -> Any:
        tip, tail, rest = values[self.tip], values[self.tail], values[self.end] - values[self.start]
        return np.multiply(np.subtract(tip, tail, out=_into(out, tip, tail)), 1 / rest, out=_into(out, tip, tail, rest))

    def changes(self, values: Values, result: Any) -> tuple[Change, ...]:
        inverse = 1 / (values[self.end] - values[self.start])
        scaled = result * inverse
        return (Change(((self.tip, inverse), (self.tail, -inverse), (self.start, scaled), (self.end, -scaled))),)


class Circle(NamedTuple):
    """About `centre`, with the distance between two places as its radius."""

    centre: int
    start: int
    end: int

    def slopes(self, values: Values, point: Any) -> tuple[Any, Factors]:
        """Its normal n, and the factors that give n . d(point)."""
        normal, arm = point - values[self.centre], values[self.end] - values[self.start]
        return normal, ((self.centre, normal), (self.end, arm), (self.start, -arm))


class Line(NamedTuple):
    base: int
    direction: int

    def slopes(self, values: Values, point: Any) -> tuple[Any, Factors]:
        normal = 1j * values[self.direction]
        return normal, ((self.base, normal), (self.direction, 1j * (point - values[self.base])))


class Meet(NamedTuple):
    """The joint in the middle of a dyad. A circle comes before a line. `sign` chooses the branch."""

    first: Circle | Line
    second: Circle | Line
    sign: int

    @property
    def inputs(self) -> tuple[int, ...]:
        return (*self.first, *self.second)

    def value(self, values: Values, out: Array) -> Any:
        first, second = self.first, self.second
        if isinstance(first, Line):
            direction, other = values[first.direction], values[second[1]]
            share = ((values[second[0]] - values[first.base]) / other).imag / (direction / other).imag
            return values[first.base] + share * direction
        centre, squared = values[first.centre], abs(values[first.end] - values[first.start]) ** 2
        if isinstance(second, Line):
            base, direction = values[second.base], values[second.direction]
            seen = (centre - base) / direction
            return base + direction * (seen.real + self.sign * np.sqrt(squared / np.abs(direction) ** 2 - seen.imag**2))
        other = abs(values[second.end] - values[second.start]) ** 2
        return _apex(centre, squared, values[second.centre], other, self.sign, out)

    def changes(self, values: Values, result: Any) -> tuple[Change, ...]:
        (first, near), (second, far) = self.first.slopes(values, result), self.second.slopes(values, result)
        inverse = 1j / (first.conjugate() * second).imag
        return Change(near, second * -inverse), Change(far, first * inverse)


class Swing(NamedTuple):
    """The turn of two links that slide on each other, each of which has one known point."""

    tail: int
    tip: int
    start: int
    end: int
    direction: int
    sign: int

    @property
    def inputs(self) -> tuple[int, ...]:
        return self[:5]

    def value(self, values: Values, out: Array) -> Any:
        direction = values[self.direction]
        arm = (values[self.tip] - values[self.tail]) / direction
        across = ((values[self.end] - values[self.start]) / direction).imag
        return arm / (self.sign * np.sqrt(np.abs(arm) ** 2 - across**2) + 1j * across)

    def changes(self, values: Values, result: Any) -> tuple[Change, ...]:
        arm, rest = values[self.tip] - values[self.tail], values[self.end] - values[self.start]
        normal, own = 1j * result * values[self.direction], 1j * values[self.direction]
        ends = (self.tip, normal), (self.tail, -normal), (self.end, -own), (self.start, own)
        way = 1j * result / (arm * (result * values[self.direction]).conjugate()).real
        return (Change((*ends, (self.direction, 1j * (rest - arm / result))), way),)
