"""What the contacts alone allow, with no guess at what was meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse

from kinjoint.geometry.linear_algebra import DENSE_COLUMNS, Matrix, weak_modes
from kinjoint.geometry.screws import name_motion
from kinjoint.geometry.transforms import Array, as_vector, extent, twist_basis, unit
from kinjoint.model.assembly import Assembly, body_labels
from kinjoint.solids.cones.cone import NOISE, Cone, can_open, null_space, split, translations
from kinjoint.solids.cones.cone_result import Mechanics, PairCone, Ways
from kinjoint.solids.cones.cone_text import mechanics_text
from kinjoint.solids.guides import distinct
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey
from kinjoint.solids.touching.contact import Contact


def contact_cone(found: Survey, hold: Iterable[str] = (), hold_rotation: Iterable[str] = ()) -> Mechanics:
    """Grounded parts are held, and those in `hold`; or else the largest. Parts in `hold_rotation` may only slide."""
    by_pair: dict[tuple[Part, Part], list[Contact]] = defaultdict(list)
    for contact in found.contacts:
        by_pair[contact.parts].append(contact)
    named = Assembly(tuple(part.body for part in found.parts))
    touching = [part for part in found.parts if any(part in pair for pair in by_pair)]
    held = {named.body(name).id for name in hold} | {part.body.id for part in found.parts if part.body.grounded}
    held = held or {max(touching or found.parts, key=lambda part: part.volume).body.id}
    unturned = {named.body(name).id for name in hold_rotation}
    moving = [part for part in touching if part.body.id not in held]
    centre, radius = extent(np.vstack([part.vertices for part in found.parts]))
    basis = twist_basis(centre, radius)
    cones = {pair: _own_cone(contacts) for pair, contacts in by_pair.items()}
    closed: list[tuple[Sequence[Part | None], Array]] = [
        (pair, cone.closed @ np.linalg.solve(own, basis)) for pair, (cone, own) in cones.items()
    ]
    closed += [((None, part), np.eye(6)[:3]) for part in moving if part.body.id in unturned]
    opening = [(pair, cone.open @ np.linalg.solve(own, basis)) for pair, (cone, own) in cones.items()]
    equalities, inequalities = _stack(closed, moving), _stack(opening, moving)
    opens = can_open(inequalities, equalities)
    kernel = _kernel(scipy.sparse.vstack([equalities, inequalities]))
    span = _kernel(scipy.sparse.vstack([equalities, inequalities[np.flatnonzero(~opens)]]))
    opens_by_pair = np.split(opens, np.cumsum([len(rows) for _, rows in opening])[:-1])
    twists = {part.body.id: np.zeros((6, kernel.shape[1])) for part in touching}
    twists |= {part.body.id: basis @ kernel[6 * index : 6 * index + 6] for index, part in enumerate(moving)}
    return Mechanics(
        labels=body_labels(named),
        held=tuple(part.body.id for part in found.parts if part.body.id in held),
        unknowns=6 * len(moving),
        rank=6 * len(moving) - kernel.shape[1],
        keeping=kernel.shape[1],
        breaking=span.shape[1] - kernel.shape[1],
        pairs=tuple(
            _pair(by_pair[pair], cones[pair][0], bool(flags.any()))
            for pair, flags in zip(cones, opens_by_pair, strict=False)
        ),
        removal={
            part.body.id: _ways([c if c.parts[1] is part else c.turned() for c in found.contacts if part in c.parts])
            for part in touching
        },
        loose=tuple(part.body.id for part in found.parts if part not in touching),
        twists=twists,
        _report=mechanics_text,
    )


def _own_cone(contacts: Sequence[Contact]) -> tuple[Cone, Array]:
    """The cone of one pair, in twists about its own contacts, and the basis of those twists."""
    centre, radius = extent(np.vstack([contact.points for contact in contacts]))
    basis = twist_basis(centre, max(radius, 0.01 * min(part.features.size for part in contacts[0].parts)))
    return split(np.vstack([contact.wrenches for contact in contacts]) @ basis), basis


def _stack(blocks: Sequence[tuple[Sequence[Part | None], Array]], moving: list[Part]) -> Matrix:
    """Each block's rows act on the twist of its second part less that of its first."""
    column = {part: 6 * index for index, part in enumerate(moving)}
    matrix = scipy.sparse.lil_matrix((sum(len(rows) for _, rows in blocks), 6 * len(moving)))
    start = 0
    for pair, rows in blocks:
        for part, sign in zip(pair, (-1, 1), strict=True):
            if part is not None and part in column and len(rows):
                matrix[start : start + len(rows), column[part] : column[part] + 6] = sign * unit(rows)
        start += len(rows)
    return matrix.tocsr()


def _kernel(rows: Matrix) -> Array:
    if not min(rows.shape):
        return np.eye(rows.shape[1])
    modes = weak_modes(rows.tocsr() if rows.shape[1] > DENSE_COLUMNS else rows.toarray(), NOISE)
    return modes.vectors[:, : modes.count_below(NOISE)]


def _ways(contacts: Sequence[Contact]) -> Ways:
    both, one_way = translations(distinct(np.vstack([contact.normals for contact in contacts]), within=1e-4))
    return Ways(tuple(map(as_vector, both)), tuple(map(as_vector, one_way)))


def _pair(contacts: Sequence[Contact], cone: Cone, opens: bool) -> PairCone:
    keeping = null_space(np.vstack([cone.closed, cone.open]))
    screws = name_motion(keeping[None], keeping[None], 10 * NOISE) if keeping.size else None
    first, second = contacts[0].parts
    return PairCone(
        bodies=(first.body.id, second.body.id),
        type=screws.type if screws else "fixed",
        axis=as_vector(screws.axis) if screws and screws.axis is not None else None,
        keeping=keeping.shape[1],
        breaking=6 - len(cone.closed) - keeping.shape[1],
        ways=_ways(contacts),
        opens=opens,
        approximate=any(contact.kind == "sampled" for contact in contacts),
        faces=tuple(dict.fromkeys(face for contact in contacts for face in contact.faces)),
    )
