"""The functions of FreeCAD's formulas that are made of pieces. Arguments that make no sense raise ValueError."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kinjoint.geometry.transforms import Array

Law = Callable[[Array], Any]

# Gauss's rule on each cell is exact to degree 11, and to rounding for a sine with a dozen cells in its period.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_CELLS = 512


def _require_rising(places: Sequence[float]) -> None:
    if not (np.isfinite(places).all() and (np.diff(places) > 0).all()):
        raise ValueError(places)


def ramp(argument: Law, places: Sequence[float], values: Sequence[float]) -> Law:
    """Straight between the points, and level outside them."""
    _require_rising(places)
    return lambda time: np.interp(argument(time), places, values)


def pieces(argument: Law, laws: Sequence[Law], transitions: Sequence[float]) -> Law:
    """Each law holds from the transition before it up to the one after it."""
    _require_rising(transitions)
    if len(laws) != len(transitions) + 1:
        raise ValueError(transitions)

    def law(time: Array) -> Array:
        piece = np.searchsorted(transitions, argument(time) + np.zeros_like(time), side="right")
        return np.select([piece == number for number in range(len(laws))], [each(time) for each in laws])

    return law


def spline(argument: Law, degree: float, places: Sequence[float], values: Sequence[float]) -> Law:
    """Through the points. It repeats if four or more end as they start, and else runs straight on."""
    from scipy.interpolate import make_interp_spline

    _require_rising(places)
    if degree not in (1, 3) or not 2 <= len(places) == len(values):
        raise ValueError(degree)
    if len(values) > 3 and values[0] == values[-1]:
        cycle = make_interp_spline(places, values, int(degree), bc_type="periodic")
        return lambda time: cycle(places[0] + (argument(time) - places[0]) % (places[-1] - places[0]))
    curve = make_interp_spline(places, values, int(degree), bc_type="natural" if degree == 3 else None)

    def law(time: Array) -> Array:
        place = argument(time)
        within = np.clip(place, places[0], places[-1])
        return curve(within) + curve(within, nu=1) * (place - within)

    return law


def antiderivative(integrand: Law, corners: Sequence[float]) -> Law:
    """Zero at time 0. As in FreeCAD, a corner before that is reached as if the first piece had held since time 0."""
    start = min([0.0, *corners])
    initial = start * float(integrand(np.nextafter(np.array(start), -1))) if start else 0.0

    def law(time: Array) -> Array:
        low, high = np.min(time, initial=start), np.max(time, initial=start)
        inside = [corner for corner in corners if low < corner < high]
        edges = np.unique(np.r_[np.ravel(time), start, inside, np.linspace(low, high, _CELLS)])
        half = np.diff(edges)[:, None] / 2
        sums = np.r_[0.0, np.cumsum((integrand(edges[:-1, None] + half * (1 + _NODES)) * half * _WEIGHTS).sum(axis=1))]
        return initial + sums[np.searchsorted(edges, time)] - sums[np.searchsorted(edges, start)]

    return law
