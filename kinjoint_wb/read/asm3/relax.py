"""Assembly3 weakens or skips a constraint that repeats another between the same two parts."""

from __future__ import annotations

from collections import Counter

from kinjoint_wb.read.mates import End, Mate

# How many constraints of a family its solver takes between two parts. A locked angle counts as one more.
_MOST = {"coincident": 2, "axial": 2, "alignment": 3}

_Key = tuple[str, str, str]


class Relaxer:
    """Is told of every pair of elements, in the assembly's order."""

    def __init__(self, alignments: bool) -> None:
        self._families = {"coincident", "axial"} | ({"alignment"} if alignments else set())
        self._counts: Counter[tuple[str, frozenset[str]]] = Counter()
        self._joined: dict[_Key, set[_Key]] = {}
        self._earlier: dict[_Key, End] = {}

    def relaxed(self, family: str, mates: list[Mate], first: End, second: End, locked: bool) -> list[Mate]:
        """What the solver was given in place of these mates. Those that hold in full are kept, as the author meant."""
        if family not in self._families:
            return mates
        count = self._count(family, first, second, 1 + locked)
        earlier = self._earlier.get((family, first.part.id, second.part.id))
        self._earlier.setdefault((family, first.part.id, second.part.id), first)
        self._earlier.setdefault((family, second.part.id, first.part.id), second)
        if count == 1 + locked or all(mate.holds() for mate in mates):
            return mates
        if count > _MOST[family]:
            return []
        if family == "axial":
            swap = first.element.form == "line" and second.element.form != "line"
            return [Mate("point-line-coincident", *((second, first) if swap else (_start_of(first), second)))]
        if family == "coincident":
            across = first.axis().cross(first.origin - earlier.origin) if earlier else None
            if across is None or across.Length < 1e-9:
                return mates
            return [Mate("point-plane-coincident", second, first.at(first.origin, across))]
        touching = mates[0] if locked else Mate("point-plane-coincident", mates[0].second, mates[0].first)
        if count == 3:
            return [touching]
        if earlier is None or (across := first.axis().cross(earlier.axis())).Length < 1e-9:
            return mates
        return [touching, Mate("line-line-perpendicular", first.at(first.origin, across), second)]

    def _count(self, family: str, first: End, second: End, weight: int) -> int:
        """Elements joined through a third count as joined to each other."""
        keys = [(family, end.part.id, end.name) for end in (first, second)]
        ours, theirs = (self._joined.get(key, {key}) for key in keys)
        if ours == theirs:
            return _MOST[family] + 1
        for _, part, _ in ours:
            for _, other, _ in theirs:
                self._counts[family, frozenset((part, other))] += weight
        self._joined |= dict.fromkeys(ours | theirs, ours | theirs)
        return self._counts[family, frozenset((first.part.id, second.part.id))]


def _start_of(end: End) -> End:
    return end.at(end.part.placement.multVec(end.element.ends[0])) if end.element.form == "line" else end
