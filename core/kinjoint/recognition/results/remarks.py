"""What the solids show that no joint accounts for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import networkx as nx

from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE
from kinjoint.recognition.joints import Mechanism
from kinjoint.recognition.results.reasons import OPEN_SLOT, reasons_for
from kinjoint.solids.neighbourhood import Pair
from kinjoint.solids.parts import Part
from kinjoint.words import listing


def _pairs(pairs: Iterable[tuple[Part, Part]], word: str) -> str:
    texts = dict.fromkeys(f"{first.body.label} {word} {second.body.label}" for first, second in pairs)
    return listing(texts, most=len(texts))


def remarks(mechanism: Mechanism, assembly: Assembly) -> Iterator[str]:
    machine, link_of = mechanism.machine, mechanism.outcome.link_of
    yield from machine.found.survey.notes
    rigid = (pair for pair in machine.found.pairs.values() if machine.found.flexible.isdisjoint(pair.parts))
    apart = [pair for pair in rigid if len({link_of[part] for part in pair.parts}) == 2]
    apart = [pair for pair in apart if not pair.meshing and machine.hardware.owner.keys().isdisjoint(pair.parts)]
    links = {part.body.id: link for part, link in link_of.items()}
    lawful = [{links.get(body) for body in (*law.bodies, *law.touching)} for law in assembly.laws]
    apart = [pair for pair in apart if not any({link_of[part] for part in pair.parts} <= each for each in lawful)]
    if deep := [pair.overlap.parts for pair in apart if pair.overlap]:
        yield f"Parts that move against each other overlap deeply: {_pairs(deep, 'in')}."
    passing = [d.options.interface for d in mechanism.outcome.open if not d.moves and not d.ruling]
    unjoined = [pair for each in passing for pair, _ in each.pairs if pair in apart]
    if cams := [
        pair.parts for pair in unjoined if any(c.kind != "plane" for c in pair.contacts) and not _is_pinned(pair)
    ]:
        yield (
            "These touch only on a curve or at a point, as a cam, a rack or a thread does, and are not joined "
            f"there: {_pairs(cams, 'on')}. If one drives the other, choose the type 'cam' for that pair."
        )
    if toothed := [pair.parts for pair in apart if pair in machine.at_teeth and pair.parts not in (*cams, *deep)]:
        wheels = {wheel.part for wheel in machine.found.wheels}
        yield (
            "These reach between the teeth of a wheel, as a worm, a rack or a pawl does, and are not coupled to it: "
            f"{_pairs((pair[::-1] if pair[0] in wheels else pair for pair in toothed), 'in')}."
        )
    if resting := [d.options.interface.hosts for d in mechanism.outcome.welds if reasons_for(d).rules == ("resting",)]:
        yield f"These only rest on each other, and are taken as fixed: {_pairs(resting, 'with')}."
    slots = [set(c.bodies) for c in assembly.constraints if RULE + OPEN_SLOT in c.evidence]
    joined = (d.taken.reading.parts for d in mechanism.outcome.joints if d.taken)
    if opened := [parts for parts in joined if {part.body.id for part in parts} in slots]:
        yield (
            f"A slot is open at its end, between {_pairs(opened, 'and')}. Its pin is taken never to leave it, "
            "so the motion is wrong from where it does."
        )
    yield from _on_pieces(mechanism)


def _is_pinned(pair: Pair) -> bool:
    return any(seat.kind != "saddle" for seat in pair.seats)


def _on_pieces(mechanism: Mechanism) -> Iterator[str]:
    link_of, graph = mechanism.outcome.link_of, nx.Graph()
    graph.add_nodes_from(mechanism.outcome.links)
    bonds = (*mechanism.joints, *mechanism.couplings)
    graph.add_edges_from([link_of[part] if part else "frame" for part in bond.parts] for bond in bonds)
    pieces = [[link for link in links if link != "frame"] for links in nx.connected_components(graph)]
    pieces.sort(key=lambda links: -sum(link.volume for link in links))
    untouched = set(mechanism.machine.found.survey.untouched())
    mains = [max(links, key=lambda link: link.volume) for links in pieces]
    alone = [link.main for link in mains[1:] if len(link.parts) == 1 and link.main in untouched and not graph[link]]
    if alone:
        yield f"Nothing touches {listing(part.body.label for part in alone)}. Raise the clearance if something should."
    if len(named := [link.main.body.label for link in mains if link.main not in alone]) > 1:
        yield (
            f"The machine falls into {len(named)} pieces that no joint connects: "
            f"those of {listing(named, len(named))}. Raise the clearance, or choose a joint between two of their parts."
        )
