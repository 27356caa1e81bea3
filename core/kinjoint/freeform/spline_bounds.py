"""A spline's points and tangents, bounded over any part of it by its Bernstein coefficients there."""

from __future__ import annotations

import itertools
import math
from functools import cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import comb

from kinjoint.freeform.solver.jets import Jet
from kinjoint.freeform.solver.system import Region, Unknown
from kinjoint.geometry.transforms import Array
from kinjoint.model.spline import Spline

_MOST_COEFFICIENTS = 4_000_000
# A box over more spans than this is rounded out to whole ones, whose bounds are known.
_FEW_SPANS = 3


class Patch:
    """Each span is kept as powers of its own parameters, from -1 to 1, with every derivative that is needed.

    `poles` stand in for the spline's own. With `tangents`, it must be one degree smoother within a cell.
    """

    def __init__(self, spline: Spline, poles: Array, tangents: bool) -> None:
        self.axes, self.tangents, self.degrees = len(spline.degrees), tangents, spline.degrees
        self.centre = poles.reshape(-1, poles.shape[-1]).mean(0)
        net, weights = poles - self.centre, spline.weight_array[..., None]
        self.rational = bool(np.ptp(weights) > 0)
        if self.rational:
            net = np.concatenate([net * weights, weights], axis=-1) / weights.mean()
        self.breaks: list[Array] = []
        self.cell_spans: list[Array] = []
        for axis, (degree, given) in enumerate(zip(spline.degrees, spline.knots, strict=True)):
            knots = (np.array(given) - given[degree]) / (given[-degree - 1] - given[degree])
            breaks, repeats = np.unique(knots[(knots >= 0) & (knots <= 1)], return_counts=True)
            rough = np.flatnonzero(degree - repeats[1:-1] < 1 + tangents) + 1
            self.breaks.append(breaks)
            self.cell_spans.append(np.r_[0, rough, len(breaks) - 1])
            curve, half = BSpline(knots, np.moveaxis(net, 2 * axis, 0), degree), np.diff(breaks) / 2
            powers = [(curve(breaks[:-1] + half, k).T * half**k).T / math.factorial(k) for k in range(degree + 1)]
            net = np.moveaxis(np.stack(powers, axis=1), (0, 1), (2 * axis, 2 * axis + 1))
        self.orders = [o for o in itertools.product(range(3), repeat=self.axes) if sum(o) <= 1 + tangents]
        net = np.concatenate([self._derived(net, order) for order in self.orders], axis=-1)
        self.net = np.ascontiguousarray(net.swapaxes(1, 2) if self.axes == 2 else net)
        spans = np.indices(self.net.shape[: self.axes]).reshape(self.axes, -1).T
        ends = self._hull(spans, np.zeros(spans.shape), np.ones(spans.shape))
        self.whole = ends.reshape(*self.net.shape[: self.axes], -1)
        self.closed = [self._is_closed(axis) for axis in range(self.axes)]

    def unknowns(self, owner: str) -> list[Unknown]:
        return [
            Unknown(owner, tuple(breaks[spans]), closed)
            for breaks, spans, closed in zip(self.breaks, self.cell_spans, self.closed, strict=True)
        ]

    def _derived(self, net: Array, order: tuple[int, ...]) -> Array:
        for axis in (axis for axis, count in enumerate(order) for _ in range(count)):
            last = np.moveaxis(net, (2 * axis, 2 * axis + 1), (-2, -1))
            last = np.roll(last * np.arange(last.shape[-1]), -1, axis=-1) * 2 / np.diff(self.breaks[axis])[:, None]
            net = np.moveaxis(last, (-2, -1), (2 * axis, 2 * axis + 1))
        return net

    def _is_closed(self, axis: int) -> bool:
        along = np.repeat(np.linspace(0, 1, 23)[:, None], self.axes, axis=1)
        start, end = (self.points(np.where(np.arange(self.axes) == axis, side, along)) for side in (0, 1))
        return bool(np.abs(start - end).max() < 1e-7)

    def has_corner(self) -> bool:
        """Whether the tangent, or a surface's normal, jumps at a wall or a seam."""
        for axis, spans in enumerate(self.cell_spans):
            walls, ways = np.repeat(np.arange(1 - self.closed[axis], len(spans) - 1), 7), []
            if not len(walls):
                continue
            for cells, side in (((walls - 1) % (len(spans) - 1), 1), (walls, 0)):
                at = np.tile(np.linspace(0.03, 0.96, 7)[:, None], (len(walls) // 7, self.axes))
                first, last = np.zeros(at.shape, int), np.tile([len(s) - 2 for s in self.cell_spans], (len(at), 1))
                at[:, axis], first[:, axis], last[:, axis] = self.breaks[axis][spans[cells + side]], cells, cells
                way, *other = self.jets(Region(at, None, first, last), list(range(self.axes)))[1]
                direction = (way.cross(*other) if other else way).mid[0]
                ways.append(direction / (np.linalg.norm(direction, axis=0) + 1e-300))
            if np.abs(ways[0] - ways[1]).max() > 1e-4:
                return True
        return False

    def points(self, parameters: Array) -> Array:
        first, last = np.zeros(parameters.shape, int), [len(spans) - 2 for spans in self.cell_spans]
        return self.jets(Region(parameters, None, first, first + last), list(range(self.axes)))[0].mid[0].T

    def jets(self, region: Region, columns: list[int]) -> tuple[Jet, list[Jet]]:
        """The point and, if they were asked for, a tangent along each parameter, of any length."""
        mid, radius = self._bounds(region, columns)
        steps, unknowns = np.eye(self.axes, dtype=int), region.mid.shape[1]

        def spread_out(values: Array, order: Array) -> Array:
            values = values.T.reshape(len(self.orders), -1, len(values))
            result = np.zeros((1 + unknowns, *values.shape[1:]))
            result[[0, *np.add(columns, 1)]] = values[[self.orders.index(tuple(o)) for o in (order, *(order + steps))]]
            return result

        point, *tangents = (
            Jet(spread_out(mid, order), None if radius is None else spread_out(radius, order))
            for order in (0 * steps[0], *steps[: self.axes * self.tangents])
        )
        if self.rational:
            space = list(range(len(self.centre)))
            point = point[space] * point[[-1]].reciprocal()
            tangents = [tangent[space] - point * tangent[[-1]] for tangent in tangents]
        return point + Jet.constant(self.centre, unknowns), tangents

    def _bounds(self, region: Region, columns: list[int]) -> tuple[Array, Array | None]:
        mid = region.mid[:, columns]
        if region.radius is None:
            spans = self._spans(mid, region, columns)
            starts, ends = self._span_ends(spans)
            local = (2 * mid - starts - ends) / (ends - starts)
            rows = [local[:, [axis], None] ** np.arange(degree + 1) for axis, degree in enumerate(self.degrees)]
            return self._transformed(spans, rows)[:, 0], None
        low, high = mid - region.radius[:, columns], mid + region.radius[:, columns]
        first, last = self._spans(low, region, columns), self._spans(high, region, columns)
        wide = (last - first >= _FEW_SPANS).any(1, keepdims=True) & (last > first)
        low = np.where(wide, np.minimum(low, self._span_ends(first)[0]), low)
        high = np.where(wide, np.maximum(high, self._span_ends(last)[1]), high)
        # Boxes that differ only in other points' unknowns share this part.
        keys = np.ascontiguousarray(np.hstack([low, high, first, last]))
        _, once, again = np.unique(keys.view(f"V{keys[0].nbytes}").ravel(), return_index=True, return_inverse=True)
        most, negated_least = np.split(self._over(low[once], high[once], first[once], last[once])[again], 2, axis=1)
        return (most - negated_least) / 2, (most + negated_least) / 2

    def _spans(self, values: Array, region: Region, columns: list[int]) -> Array:
        found = []
        for axis, (column, cells) in enumerate(zip(columns, self.cell_spans, strict=True)):
            span = np.searchsorted(self.breaks[axis], values[:, axis]) - 1
            found.append(np.clip(span, cells[region.first[:, column]], cells[region.last[:, column] + 1] - 1))
        return np.column_stack(found)

    def _span_ends(self, spans: Array) -> tuple[Array, Array]:
        starts, ends = (
            np.column_stack([breaks[spans[:, axis] + side] for axis, breaks in enumerate(self.breaks)])
            for side in (0, 1)
        )
        return starts, ends

    def _over(self, low: Array, high: Array, first: Array, last: Array) -> Array:
        """The hull of the pieces into which the knots cut each box."""
        counts = last - first + 1
        totals = counts.prod(1)
        if len(low) > 1 and totals.sum() * self.net[(0,) * self.axes].size > _MOST_COEFFICIENTS:
            halves = (slice(len(low) // 2), slice(len(low) // 2, None))
            return np.vstack([self._over(low[half], high[half], first[half], last[half]) for half in halves])
        box, offsets = np.repeat(np.arange(len(low)), totals), np.cumsum(totals) - totals
        steps = np.divmod(np.arange(len(box)) - offsets[box], counts[box, -1])
        spans = first[box] + np.column_stack(steps[-self.axes :])
        starts, ends = self._span_ends(spans)
        lower, upper = np.where(spans == first[box], low[box], starts), np.where(spans == last[box], high[box], ends)
        hulls, cut = self.whole[tuple(spans.T)], ((lower != starts) | (upper != ends)).any(1)
        if cut.any():
            middle, half = (lower + upper - starts - ends) / (ends - starts), (upper - lower) / (ends - starts)
            hulls[cut] = self._hull(spans[cut], middle[cut], half[cut])
        return np.maximum.reduceat(hulls, offsets)

    def _hull(self, spans: Array, middle: Array, half: Array) -> Array:
        """The greatest coefficients, and then the least ones negated."""
        matrices = [_restriction(degree, middle[:, axis], half[:, axis]) for axis, degree in enumerate(self.degrees)]
        coefficients = np.ascontiguousarray(self._transformed(spans, matrices).swapaxes(0, 1))
        return np.hstack([coefficients.max(0), -coefficients.min(0)])

    def _transformed(self, spans: Array, matrices: list[Array]) -> Array:
        net = self.net[tuple(spans.T)]
        result = matrices[0] @ net.reshape(*net.shape[:2], -1)
        if self.axes == 2:
            result = matrices[1][:, None] @ result.reshape(len(net), -1, *net.shape[2:])
        return result.reshape(len(net), -1, net.shape[-1])


@cache
def _restrictions(degree: int) -> Array:
    """Row (a, b) is the share of middle**a * half**b in the matrix from powers to Bernstein coefficients."""
    table = np.zeros((degree + 1,) * 4)
    for i, b in itertools.product(range(degree + 1), repeat=2):
        blossom = sum((-1) ** k * math.comb(degree - i, k) * math.comb(i, b - k) for k in range(b + 1))
        a = np.arange(degree + 1 - b)
        table[a, b, i, a + b] = comb(a + b, b) * blossom / math.comb(degree, b)
    return table.reshape((degree + 1) ** 2, -1)


def _restriction(degree: int, middle: Array, half: Array) -> Array:
    middles, halves = (np.vander(values, degree + 1, increasing=True) for values in (middle, half))
    products = (middles[:, :, None] * halves[:, None]).reshape(len(middle), -1)
    return (products @ _restrictions(degree)).reshape(-1, degree + 1, degree + 1)
