"""The contact cone of an assembly, as plain data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from kinjoint.geometry.transforms import Array, Vector


@dataclass(frozen=True)
class Ways:
    """Translations: a basis of those that are free in both senses, and the extreme ones free in only one."""

    both: tuple[Vector, ...]
    one_way: tuple[Vector, ...]


@dataclass(frozen=True)
class PairCone:
    """The second body against the first, by their own contacts.

    `keeping` motions keep every contact, and make a joint of this `type` about `axis`. There are
    `breaking` more, which lift some contact and so go only one way. `opens` says whether any contact
    of the pair can lift in the whole assembly. Sampled contacts make it `approximate`.
    """

    bodies: tuple[str, str]
    type: str
    axis: Vector | None
    keeping: int
    breaking: int
    ways: Ways
    opens: bool
    approximate: bool
    faces: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Mechanics:
    """The contact cone of a whole assembly, over the twists of all parts that are not `held`.

    `twists` gives each body's global twist (w, v), one column for each motion that keeps all contacts.
    `removal` gives the directions in which each part can be taken out while all others stay.
    """

    labels: dict[str, str]
    held: tuple[str, ...]
    unknowns: int
    rank: int
    keeping: int
    breaking: int
    pairs: tuple[PairCone, ...]
    removal: dict[str, Ways]
    loose: tuple[str, ...]
    twists: dict[str, Array] = field(repr=False)
    _report: Callable[[Mechanics], str] = field(repr=False)

    def __repr__(self) -> str:
        return self._report(self)
