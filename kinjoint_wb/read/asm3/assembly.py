"""Read the assemblies of Assembly3 from their stored properties. The add-on need not be installed."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import FreeCAD
import networkx as nx
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from kinjoint.model.assembly import Assembly
from kinjoint.words import listing
from kinjoint_wb.placed import DocumentObject, Placed, unfolded
from kinjoint_wb.read.asm3 import pairs
from kinjoint_wb.read.asm3.elements import constraints_in, ends_of, held_parts, on_each_copy
from kinjoint_wb.read.asm3.relax import Relaxer
from kinjoint_wb.read.asm3.triples import Triples
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.declared import Declared
from kinjoint_wb.read.elements import Element
from kinjoint_wb.read.mates import End, Mate, one_part
from kinjoint_wb.read.shapes.placed_shapes import asm3_behind, asm3_parts


class _Many(NamedTuple):
    """Takes any number of elements, each paired with the `hub`. `family` is for the relaxing of repeats."""

    pairing: pairs.Pairing
    hub: Literal[0, 1] = 0
    family: str = ""


class _Few(NamedTuple):
    """Takes `size` elements. `projected` serves when a plane follows them, or a SketchPlane comes before."""

    size: int
    plain: pairs.Pairing | None = None
    projected: Callable[..., list[Mate]] | None = None


# By the number that Assembly3 stores. It does not store the names.
_LOCKED, _SKETCH_PLANE, _MEASUREMENTS, _ATTACHMENTS = 0, 38, range(40, 44), (45, 46, 47)
_MANY = {
    2: _Many(pairs.same_orientation),
    3: _Many(pairs.point_to_plane, hub=1),
    7: _Many(pairs.point_to_plane, hub=1),
    26: _Many(pairs.point_on_circle, hub=1),
    35: _Many(pairs.plane_coincident, family="coincident"),
    36: _Many(pairs.axial_alignment, family="axial"),
    37: _Many(pairs.plane_alignment, family="alignment"),
    44: _Many(pairs.points_apart),
    291: _Many(pairs.parallel),
    **dict.fromkeys(_ATTACHMENTS, _Many(pairs.attachment)),
}
_FEW = {
    1: _Few(2, pairs.points_apart, Triples.points_apart),
    4: _Few(2, pairs.point_to_line, Triples.point_to_line),
    5: _Few(2, pairs.points_apart, Triples.points_apart),
    8: _Few(2, pairs.point_to_line, Triples.point_to_line),
    20: _Few(2, pairs.midpoint, Triples.points_apart),
    21: _Few(2, None, Triples.horizontal),
    22: _Few(2, None, Triples.vertical),
    23: _Few(1, None, Triples.horizontal),
    24: _Few(1, None, Triples.vertical),
    27: _Few(2, pairs.angle, Triples.angle),
    28: _Few(2, pairs.perpendicular),
    30: _Few(2, pairs.arc_tangent),
    39: _Few(2, pairs.colinear, Triples.colinear),
}
_NEVER_PROJECTED = (6, 28, 30, 48)
_WHOLE: dict[int, tuple[int, Callable[..., list[Mate]]]] = {
    6: (3, Triples.apart_along),
    14: (4, Triples.equal_angles),
    16: (3, Triples.points_symmetric),
    48: (3, Triples.symmetric),
}


def read_asm3(assemblies: Sequence[DocumentObject]) -> Assembly:
    found = Declared()
    for assembly in assemblies:
        _Reader(assembly, found).read()
    return found.assembly(assemblies[0].Document, assemblies)


def _nearest(copies: list[End], seats: list[End]) -> list[tuple[End, End]]:
    """Assembly3 does not store which copy goes on which circle: it takes the nearest."""
    ours, theirs = ([tuple(end.origin) for end in ends] for ends in (copies, seats))
    chosen = linear_sum_assignment(cdist(ours, theirs, "sqeuclidean"))
    return [(copies[copy], seats[seat]) for copy, seat in zip(*chosen, strict=True)]


class _Reader:
    def __init__(self, assembly: DocumentObject, found: Declared) -> None:
        self.assembly, self.found = assembly, found
        self.relaxer = Relaxer(alignments=getattr(assembly, "AutoRelax", True))
        self.relaxed: list[str] = []
        self.sketch_plane: list[End] | UnusableError = []
        self.fixed: set[str] = set()

    def read(self) -> None:
        parts = asm3_parts(Placed.of(self.assembly))
        for part in parts:
            self.found.add_part(part)
        sources = [obj for obj in constraints_in(self.assembly) if obj._ConstraintType not in _MEASUREMENTS]
        self._ground([obj for obj in sources if not getattr(obj, "Disabled", False)])
        for obj in sources:
            try:
                self.found.add_mates(obj, self._mates(obj))
            except UnusableError as error:
                self.found.leave_out(obj, error)
        if self.relaxed:
            self.found.warnings.append(
                f"Assembly3 relaxes a constraint that repeats another. These do not hold in full, and are read as "
                f"it relaxes them: {listing(dict.fromkeys(self.relaxed))}."
            )
        if nested := [part.label for part in parts if (inner := asm3_behind(part)) and constraints_in(inner)]:
            self.found.warnings.append(
                f"Assembly3 moves a sub-assembly as one part: {listing(nested)}. Pick it to see how its own parts move."
            )

    def _sound_ends(self, obj: DocumentObject) -> list[End]:
        try:
            return [ends_of(self.assembly, link)[0] for link in unfolded(obj)]
        except UnusableError:
            return []

    def _ground(self, active: list[DocumentObject]) -> None:
        """With nothing locked, Assembly3 holds the first part that a constraint names."""
        held = {part.id for part in held_parts(self.assembly)}
        if not held and not any(obj._ConstraintType == _LOCKED and unfolded(obj) for obj in active):
            held = next(({ends[0].part.id} for obj in active if (ends := self._sound_ends(obj))), set())
        self.found.grounded |= held
        attached = nx.Graph()
        nx.add_path(attached, ["", *held])
        for obj in (obj for obj in active if obj._ConstraintType in _ATTACHMENTS):
            nx.add_path(attached, [end.part.id for end in self._sound_ends(obj)])
        self.fixed = nx.node_connected_component(attached, "") - {""}

    def _mates(self, obj: DocumentObject) -> list[Mate]:
        kind = obj._ConstraintType
        if getattr(obj, "Disabled", False):
            raise UnusableError("it is disabled", "suppressed")
        if kind == _SKETCH_PLANE:
            return self._start_sketch(obj)
        if kind != _LOCKED and kind not in _MANY.keys() | _FEW.keys() | _WHOLE.keys():
            raise UnusableError(
                f"KinJoint does not read Assembly3's constraint number {kind}, which is for sketches or is new",
                "unsupported",
            )
        multiplied = bool(getattr(obj, "Multiply", False))
        groups = [ends_of(self.assembly, link, multiplied) for link in unfolded(obj)]
        ends = [end for group in groups for end in group]
        if kind == _LOCKED:
            return [self._pin(end) for end in ends if end.element.form in ("point", "line")]
        if kind in _MANY:
            return self._many(obj, _MANY[kind], ends, len(groups[0]) if multiplied and groups else 0)
        mates = self._few(obj, ends)
        if all(mate.first.part == mate.second.part for mate in mates):
            raise one_part(mates[0].first.part)
        return mates

    def _start_sketch(self, obj: DocumentObject) -> list[Mate]:
        """The constraints after a sketch plane are projected on it. If it is broken, so are they."""
        try:
            self.sketch_plane = [ends_of(self.assembly, link)[0] for link in unfolded(obj)[:1]]
        except UnusableError:
            self.sketch_plane = UnusableError(f"its sketch plane, {obj.Label}, is left out. Mend that first")
            raise
        return []

    def _pin(self, end: End) -> Mate:
        """A locked vertex or edge stays where it is in the assembly."""
        frame = Placed.of(self.assembly)
        self.found.use(frame, grounded=True)
        anchor = End(frame, Element("other", FreeCAD.Placement(frame.placement.inverse() * end.world)))
        return Mate("spherical" if end.element.form == "point" else "revolute", anchor, end)

    def _many(self, obj: DocumentObject, many: _Many, ends: list[End], multiplied: int) -> list[Mate]:
        """`multiplied` is how many of the ends are the first element's, which then stands for a whole array."""
        if len(ends) <= max(multiplied, 1):
            raise UnusableError("it has fewer than two elements. Add one, or delete it")
        if getattr(obj, "Cascade", False):
            couples = [(a, b) if b.part.id in self.fixed else (b, a) for a, b in itertools.pairwise(ends)]
        elif multiplied:
            couples = _nearest(on_each_copy(ends[0]), ends[multiplied:])
        else:
            hub, others = ends[many.hub], ends[: many.hub] + ends[many.hub + 1 :]
            couples = [(other, hub) if many.hub else (hub, other) for other in others]
        if not (couples := [(a, b) for a, b in couples if a.part != b.part]):
            raise one_part(ends[0].part)
        meant = [many.pairing(obj, *couple) for couple in couples]
        kept = [
            self.relaxer.relaxed(many.family, mates, *couple, pairs.is_locked(obj))
            for mates, couple in zip(meant, couples, strict=True)
        ]
        if not any(kept):
            raise UnusableError("it does not hold, and Assembly3 skips it as a repeat. Delete it", "suppressed")
        self.relaxed += [obj.Label] * any(ours is not theirs for ours, theirs in zip(kept, meant, strict=True))
        return [mate for mates in kept for mate in mates]

    def _few(self, obj: DocumentObject, ends: list[End]) -> list[Mate]:
        kind, triples = obj._ConstraintType, Triples(obj, self.fixed)
        size = _WHOLE[kind][0] if kind in _WHOLE else _FEW[kind].size
        if not size <= len(ends) <= size + 1:
            raise UnusableError(f"it has {len(ends)} elements and needs {size}. Edit it, or delete it")
        plane = [] if kind in _NEVER_PROJECTED else ends[size:] or self.sketch_plane
        if isinstance(plane, UnusableError):
            raise plane
        if kind in _WHOLE:
            if plane:
                raise UnusableError("KinJoint reads it only in space, and it is projected on a plane", "unsupported")
            return _WHOLE[kind][1](triples, *ends[:size])
        few = _FEW[kind]
        if plane and few.projected:
            return few.projected(triples, *ends[:size], *plane)
        if few.plain is None:
            raise UnusableError("it has no plane to be projected on. Add one")
        return few.plain(obj, *ends[:size])
