"""Lead screws: long rods that run through a guided slider, and have a thread or are driven."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinjoint.recognition.evidence.names import is_named
from kinjoint.recognition.joints import Mechanism
from kinjoint.recognition.links import Link
from kinjoint.recognition.readings import Roll, Slide, Turn
from kinjoint.recognition.rows import Row
from kinjoint.recognition.search import Ruling
from kinjoint.recognition.transmissions.leads import usual_lead
from kinjoint.solids.axes import Line, axes_of
from kinjoint.solids.bosses import bosses_of
from kinjoint.solids.drives.threads import thread_of
from kinjoint.solids.parts import Part

# A lead screw is this many times as long as it is thick, and as its nut.
_SLENDER, _OVER_NUT = 5.0, 2.0


@dataclass(frozen=True)
class LeadScrew:
    """`lead` is only the usual one for its diameter unless the thread `is_drawn`."""

    rod: Part
    nut: Part
    carrier: Part
    line: Line
    lead: float
    is_drawn: bool

    @property
    def rulings(self) -> list[Ruling]:
        return [
            Ruling((self.carrier, self.rod), "revolute", line=self.line),
            Ruling((self.rod, self.nut), "helical", line=self.line, lead=self.lead),
        ]


def lead_screws(mechanism: Mechanism) -> Iterator[LeadScrew]:
    """From a mechanism in which they are still taken for guides, or for shafts."""
    machine, link_of, found = mechanism.machine, mechanism.outcome.link_of, set[Part]()
    for bond in mechanism.joints:
        slide = bond.decision and bond.decision.taken and bond.decision.taken.reading
        if not isinstance(slide, Slide | Turn) or bond.kind not in ("prismatic", "cylindrical"):
            continue
        links = [link_of[part] for part in slide.parts]
        rows = (row for row in machine.rows if row.line.is_parallel(slide.line.direction))
        for row in (
            row for row in rows if getattr(slide, "walls", ()) or isinstance(slide, Roll) or slide.rows - {row}
        ):
            if (screw := _on_row(mechanism, row, links)) and screw.rod not in found:
                found.add(screw.rod)
                yield screw
                break


def _on_row(mechanism: Mechanism, row: Row, links: list[Link]) -> LeadScrew | None:
    rod = max(
        row.axes,
        key=lambda part: np.ptp(row.spans(part)[row.axes[part].sense > 0]) if (row.axes[part].sense > 0).any() else 0,
    )
    low, high = row.span(rod)
    seats = [seat for seat in row.engaged[rod] if seat.parts[0] is rod]
    thread = thread_of(rod, row.axes[rod]) if seats else None
    if not seats or high - low < _SLENDER * 2 * min(seat.radii[0] for seat in seats):
        return None

    def from_end(link: Link) -> float:
        spans = [row.span(part) for part in row.axes if part in link.parts and part is not rod]
        return min((min(start - low, high - end) for start, end in spans), default=np.inf)

    frame, slider = sorted(links, key=from_end)
    nuts = [seat for seat in seats if seat.parts[1] in slider.parts and _OVER_NUT * seat.length < high - low]
    carriers = [part for part in row.axes if part in frame.parts and part is not rod]
    if not nuts or not carriers or not (thread or _is_driven(mechanism, row, rod, links)):
        return None
    nut = min(nuts, key=lambda seat: (thread_of(seat.parts[1], seat.axes[1]) is None, abs(seat.play)))
    usual = usual_lead(nut.radii[0])
    carrier = max(carriers, key=lambda part: (not row.axes[part].is_round, part.volume))
    line = Line(row.line.at(float(row.line.heights(nut.line.point))), row.line.direction)
    return LeadScrew(rod, nut.parts[1], carrier, line, thread.lead if thread else usual, thread is not None)


def _is_driven(mechanism: Mechanism, row: Row, rod: Part, links: list[Link]) -> bool:
    """By a motor, a gear, a handle or a bar through its head; or it lies in ball bearings, which a guide does not."""
    machine, link_of = mechanism.machine, mechanism.outcome.link_of
    ends = [{link_of[part] for part in bond.parts if part} for bond in mechanism.joints]
    met = {link for pair in ends if link_of[rod] in pair for link in pair} - {link_of[rod]}
    if is_named("screw", rod) or (link_of[rod] not in links and met <= set(links) and not row.axes[rod].is_round):
        return True
    own_axes, thinnest = axes_of(rod), row.axes[rod].radius.min()
    is_across = np.abs(own_axes.directions @ row.axes[rod].direction) < 0.05
    if (is_across & (own_axes.radii[:, 0] > 0.3 * thinnest)).any() and row.axes[rod].outer_radius > 1.2 * thinnest:
        return True
    for part, axis in row.axes.items():
        own = (seat for seat in row.engaged[part] if seat.parts[0] is part)
        has_shaft = any(boss.axis is axis for boss in bosses_of(part)) and any(
            s.radii[0] < 1.5 * row.axes[rod].outer_radius for s in own
        )
        is_bearing = (
            axis.is_round and axis.length < axis.outer_radius and any(s.parts[0] is part for s in row.engaged[part])
        )
        is_bearing &= axis.outer_radius > 2 * thinnest and any(s.parts == (rod, part) for s in row.engaged[part])
        if part is not rod and (has_shaft or is_bearing or part in machine.gears):
            return True
    return False
