"""Where a slide leaves its guide."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.solids.distances.gaps import least_gaps
from kinjoint.solids.distances.skins import Posed, skin_of
from kinjoint.solids.guides import ALONG
from kinjoint.solids.survey import exact_contacts
from kinjoint.solids.touching.clearance import Clearance

# A printed guide has up to four times the play of a contact.
_CLEARANCES = Clearance(), Clearance(factor=4.0)


class Exit(NamedTuple):
    """After this much of the slide the last faces of `parts` have `parted`. At `tipping` half of the shorter is out."""

    parted: float
    tipping: float
    parts: tuple[Posed, Posed]


def exits(moving: Sequence[Posed], still: Sequence[Posed], direction: Array, whole: Sequence[Posed]) -> list[Exit]:
    """Backwards and forwards; none if no guide is drawn. If no faces touch, the two `whole` parts are the guide."""
    spans = next(filter(None, (list(_spans(moving, still, direction, each)) for each in _CLEARANCES)), [])
    if not spans and len(whole) == 2:
        heights = [apply(each.matrix, each.part.features.vertices) @ direction for each in whole]
        spans = [((whole[0], whole[1]), heights[0], heights[1])]
    found = []
    for sense in (-1, 1) if spans else ():
        parted = [float((sense * guide).max() - (sense * runner).min()) for _, runner, guide in spans]
        tipping = [
            way - min(np.ptp(runner), np.ptp(guide)) / 2 for way, (_, runner, guide) in zip(parted, spans, strict=True)
        ]
        found.append(
            Exit(sense * max(*parted, 0.0), sense * float(max(*tipping, 0.0)), spans[int(np.argmax(parted))][0])
        )
    return found


def _spans(
    moving: Sequence[Posed], still: Sequence[Posed], direction: Array, clearance: Clearance
) -> Iterator[tuple[tuple[Posed, Posed], Array, Array]]:
    """For each two faces that touch along the slide: their parts, and the heights of the outline of each."""
    for pair in itertools.product(moving, still):
        runner, guide = (each.part for each in pair)
        seen, reach = invert(pair[1].matrix) @ pair[0].matrix, float(clearance.flat(np.inf))
        # Contacts are found where the document has the parts, which the analysis may have put together otherwise.
        is_as_drawn = np.abs(seen - guide.inverse @ runner.matrix).max() < reach
        if is_as_drawn and least_gaps(skin_of(runner), skin_of(guide), seen[None])[0] < reach:
            along = (guide.matrix @ invert(pair[1].matrix))[:3, :3] @ direction
            for contact in exact_contacts(runner, guide, clearance):
                outlines = [
                    part.outline(face).reshape(-1, 3)
                    for part, face in zip(contact.parts, contact.features, strict=True)
                ]
                if np.abs(contact.normals @ along).max() < ALONG and all(map(len, outlines)):
                    on_runner, on_guide = outlines[:: 1 if contact.parts[0] is runner else -1]
                    yield pair, on_runner @ along, on_guide @ along
