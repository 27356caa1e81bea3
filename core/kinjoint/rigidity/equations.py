"""Evaluate the equations of many constraints at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kinjoint.geometry.transforms import Array, cross, norm
from kinjoint.model.kinds import Rows, Term
from kinjoint.rigidity.measures import MEASURES, PERIODIC


class _Terms:
    """All the terms that use one measure."""

    def __init__(self, measure: str, entries: list[tuple[int, int, Term]], frames: Array) -> None:
        places, owners, terms = zip(*entries, strict=True)
        self.measure, self.periodic = MEASURES[measure], measure in PERIODIC
        self.places, self.owners = np.array(places), np.array(owners)
        self.axes = np.array([term.axes for term in terms])
        self.sides = np.array([term.backwards for term in terms], dtype=int)
        self.weights = np.array([term.weight for term in terms])
        self.targets = np.array([np.nan if term.target is None else term.target for term in terms])
        if np.isnan(self.targets).any():
            self.targets = np.where(np.isnan(self.targets), self.measured(frames)[0], self.targets)

    def measured(self, frames: Array) -> tuple[Array, Array]:
        first, second = frames[..., self.owners, self.sides, :, :], frames[..., self.owners, 1 - self.sides, :, :]
        return self.measure(first, second, self.axes)

    def errors(self, values: Array, phases: Array | None) -> Array:
        if not self.periodic:
            return values - self.targets
        near = 0.0 if phases is None else phases[..., self.places]
        return near + (values - self.targets - near + np.pi) % (2 * np.pi) - np.pi

    def evaluate(self, frames: Array, phases: Array | None) -> tuple[Array, Array]:
        values, wrenches = self.measured(frames)
        errors = self.errors(values, phases)
        return self.weights * errors, (self.weights * (1 - 2 * self.sides))[:, None] * wrenches


class Equations:
    """The rows of a list of constraints. `frames`, (constraints, 2, 4, 4), fixes each coupling's phase."""

    def __init__(self, rows: Sequence[Rows], frames: Array) -> None:
        by_measure: dict[str, list[tuple[int, int, Term]]] = defaultdict(list)
        owners, in_lengths, starts = [], [], []
        self._term_count = 0
        for owner, own_rows in enumerate(rows):
            for row in own_rows:
                owners.append(owner)
                in_lengths.append(row.in_lengths)
                starts.append(self._term_count)
                for term in row.terms:
                    by_measure[_measure_for(term, frames[owner])].append((self._term_count, owner, term))
                    self._term_count += 1
        self.owners = np.array(owners, dtype=int)
        self.in_lengths = np.array(in_lengths, dtype=bool)
        self._starts = np.array(starts, dtype=int)
        self._terms = [_Terms(measure, entries, frames) for measure, entries in by_measure.items()]

    def phases(self, frames: Array, near: Array | None = None) -> Array:
        """How far each term of a coupling has turned, in the revolution nearest to `near`; zero for other terms."""
        phases = np.zeros((*frames.shape[:-4], self._term_count))
        for terms in (terms for terms in self._terms if terms.periodic):
            phases[..., terms.places] = terms.errors(terms.measured(frames)[0], near)
        return phases

    def evaluate(self, frames: Array, phases: Array | None = None) -> tuple[Array, Array]:
        """Each row's error, and the wrench that gives its rate from the second body's relative twist."""
        shape = (*frames.shape[:-4], self._term_count)
        errors, wrenches = np.empty(shape), np.empty((*shape, 6))
        for terms in self._terms:
            errors[..., terms.places], wrenches[..., terms.places, :] = terms.evaluate(frames, phases)
        if self._term_count == len(self._starts):
            return errors, wrenches
        return np.add.reduceat(errors, self._starts, axis=-1), np.add.reduceat(wrenches, self._starts, axis=-2)


def _measure_for(term: Term, frames: Array) -> str:
    """The gap between lines jumps as they leave parallel, so there it is taken at the second origin."""
    if term.measure == "line_gap" and norm(cross(frames[0, :3, 2], frames[1, :3, 2])) < 1e-3:
        return "radius"
    return term.measure
