"""What an edit asks of the rest pose alone: to stay like it was, and to hold what is locked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.editing.terms import barrier
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.linkage import Planar

# Against a kept path, which weighs 1. Pivots and guides weigh most, or a linkage would simply follow a drag whole.
_LENGTHS, _GROUND, _NODES = 1e-4, 1e-3, 1e-6
_SHORT = 0.02


class Regulariser:
    """Keeps the bars near their lengths at `reference`, and from shrinking to nothing."""

    def __init__(self, planar: Planar, reference: Array) -> None:
        self._planar, self._reference = planar, reference
        self._lengths = self._bars(reference)[0]
        self._starts = np.minimum(_SHORT, self._bars(planar.places)[0] / 2)
        weights = np.full(len(reference), _NODES)
        weights[[*planar.links[0], *range(planar.count, len(reference))]] = _GROUND
        self._diagonal = np.sqrt(weights).repeat(2) / planar.size

    def _bars(self, places: Array) -> tuple[Array, Array]:
        arms = np.diff(places[self._planar.bar_ends], axis=0)[0]
        return np.abs(arms) / self._planar.size, arms / np.abs(arms) / self._planar.size

    def linearised(self, places: Array) -> tuple[Array, Array]:
        """Residuals, and their derivatives against the x and y of each place."""
        lengths, directions = self._bars(places)
        rates, rows = np.zeros((len(lengths), len(places)), dtype=complex), np.arange(len(lengths))
        rates[rows, self._planar.bar_ends[0]], rates[rows, self._planar.bar_ends[1]] = -directions, directions
        short, steep = barrier(lengths, self._starts, self._starts / 4)
        moved = self._diagonal * (places - self._reference).view(float)
        return np.r_[_LENGTHS**0.5 * (lengths - self._lengths), short, moved], np.vstack(
            [_LENGTHS**0.5 * rates.view(float), steep[:, None] * rates.view(float), np.diag(self._diagonal)]
        )


class Hold(NamedTuple):
    """A function of some places, in lengths, whose value no edit may change."""

    entries: tuple[int, ...]
    measure: Callable[..., float]


def place_holds(entry: int) -> list[Hold]:
    return [Hold((entry,), lambda place: place.real), Hold((entry,), lambda place: place.imag)]


def length_hold(first: int, second: int) -> Hold:
    return Hold((first, second), lambda start, end: abs(end - start))


class Holds:
    """Each is held exactly at the value that it has at `reference`."""

    def __init__(self, planar: Planar, holds: Sequence[Hold], reference: Array) -> None:
        self._holds = [*holds, *(Hold((slider.direction,), abs) for slider in planar.sliders)]
        self._size, self._wanted = planar.size, self._measured(reference)

    def _measured(self, places: Array) -> Array:
        return np.array([hold.measure(*places[list(hold.entries)].tolist()) for hold in self._holds])

    def _rates(self, places: Array) -> Array:
        rates, step = np.zeros((len(self._holds), len(places)), dtype=complex), 1e-6 * self._size
        for row, (entries, measure) in enumerate(self._holds):
            here = places[list(entries)]
            for entry, way in ((entry, way) for entry in set(entries) for way in (1, 1j)):
                nudge = step * way * np.equal(entries, entry)
                rates[row, entry] += way * (measure(*(here + nudge)) - measure(*(here - nudge))) / (2 * step)
        return rates.view(float)

    def freedoms(self, places: Array) -> Array | None:
        """The changes of x and y that are left, as columns. None stands for all."""
        if not self._holds:
            return None
        _, values, vectors = np.linalg.svd(self._rates(places))
        return vectors[(values > 1e-6).sum() :].T

    def restored(self, places: Array) -> Array | None:
        """The nearest places that keep every hold, if there are any nearby."""
        for _ in range(8):
            misses = self._measured(places) - self._wanted
            if np.abs(misses).max(initial=0) < 1e-11 * self._size:
                return places
            places = places - np.linalg.lstsq(self._rates(places), misses, rcond=1e-6)[0].view(complex)
        return None
