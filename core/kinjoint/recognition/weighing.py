"""Recognition by weighing: propose, try, weigh, choose. What does not depend on the choices is done once."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.model.assembly import Assembly
from kinjoint.model.solid import Drawn
from kinjoint.recognition.alternatives import Choice, choose
from kinjoint.recognition.choices import NO_JOINTS, Choices, pair_type
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.results.constraints import bodies_of, constraints_of
from kinjoint.recognition.results.laws import with_cams
from kinjoint.recognition.results.naming import joint_names
from kinjoint.recognition.results.questions import questions
from kinjoint.recognition.results.remarks import remarks
from kinjoint.recognition.rows import Row, find_rows, is_shaft
from kinjoint.recognition.scales import Scales
from kinjoint.recognition.search import Ruling, Search
from kinjoint.recognition.transmissions.screws import lead_screws
from kinjoint.solids.neighbourhood import Neighbourhood
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey

# As a share of the machine's size, and of its own length: a shaft so long and so far out of its holder is no pin.
_LONG, _STICKS_OUT = 0.2, 0.25


@lru_cache(maxsize=1)
def _measured(survey: Survey, bends: bool) -> tuple[Neighbourhood, list[Row]]:
    return (found := Neighbourhood(survey, bends)), find_rows(found)


@lru_cache(maxsize=4)
def _scales(survey: Survey, without: tuple[str, ...], kept: frozenset[Part]) -> Scales:
    return Scales(Machine(*_measured(survey, "flexible" not in without), Choices(without=without), kept))


@lru_cache(maxsize=2)
def _no_hardware(survey: Survey, without: tuple[str, ...]) -> frozenset[Part]:
    """The round parts that may move by themselves: grounded ones, and long shafts that only one link holds."""
    kept = frozenset(part for part in survey.distinct if part.body.grounded)
    machine = (scales := _scales(survey, without, kept)).machine
    long = [
        (part, row)
        for part, row in machine.hardware.row_of.items()
        if is_shaft(row, part) and row.axes[part].length > _LONG * machine.size and _sticks_out(row, part, machine)
    ]
    link_of = Search(scales).weld_the_certain().finish().link_of if long else {}
    return kept | {
        part for part, row in long if len({link_of[seat.parts[1]] for seat in row.engaged[part]} | {link_of[part]}) == 1
    }


def _sticks_out(row: Row, shaft: Part, machine: Machine) -> bool:
    """Of all that holds it but a cap or a nut at its end."""
    seats = [seat for seat in row.engaged[shaft] if seat.parts[0] is shaft]
    seats = [
        seat for seat in seats if len(row.engaged[seat.parts[1]]) > 1 or seat.parts[1] not in machine.hardware.owner
    ] or seats
    holders = np.vstack([row.spans(seat.parts[1])[row.axes[seat.parts[1]].sense < 0] for seat in seats])
    held = np.ptp(np.clip(holders, *row.span(shaft)))
    return bool(held < (1 - _STICKS_OUT) * row.axes[shaft].length)


def by_weighing(survey: Survey, choices: Choices) -> Assembly:
    choices = replace(choices, couplings=(), points=())
    choice = reading_of(survey, choices)
    mechanism, unanswered = choice.mechanism, reading_of(survey, replace(choices, pairs=())).mechanism
    names = joint_names(mechanism, unanswered, list(_rulings(survey, choices)))
    drawn = Drawn(lambda: survey.distinct)
    jointed = Assembly(bodies_of(mechanism), constraints_of(mechanism, names), source="contacts", _drawn=drawn)
    assembly = with_cams(jointed, mechanism, choices) if choices.uses("cams") else jointed
    asked = questions(choice, names, assembly, choices)
    return replace(assembly, warnings=tuple(remarks(mechanism, assembly)), questions=asked)


def _rulings(survey: Survey, choices: Choices) -> dict[frozenset[Part], Ruling]:
    named, by_id = Assembly(tuple(part.body for part in survey.parts)), {part.body.id: part for part in survey.parts}
    rulings = {}
    for first, second, kind in choices.pairs:
        one, other = (survey.doubles.get(part, part) for part in (by_id[named.body(n).id] for n in (first, second)))
        if one is other:
            raise KinJointError(f"'{first}' and '{second}' are the same part. Give two different ones.")
        if {one, other} & _measured(survey, choices.uses("flexible"))[0].flexible:
            raise KinJointError(
                f"One of '{first}' and '{second}' is taken for a belt or a spring. Switch off the rule 'flexible'."
            )
        rulings[frozenset((one, other))] = Ruling(
            (one, other), "free" if kind in NO_JOINTS else pair_type(kind)[0], True, lead=pair_type(kind)[1]
        )
    return rulings


@lru_cache(maxsize=4)
def reading_of(survey: Survey, choices: Choices) -> Choice:
    """A lead screw shows only once its slider is found, so a machine that has one is read again."""
    rulings = _rulings(survey, choices)
    threads = {pair: ruling for pair, ruling in rulings.items() if ruling.kind == "helical"}
    others = [ruling for pair, ruling in rulings.items() if pair not in threads]
    plain = _chosen(survey, choices.without, others)
    denied = {part for ruling in others for part in ruling.parts}
    screws = [screw for screw in lead_screws(plain.mechanism) if screw.rod not in denied and choices.uses("lead-screw")]
    more, doubtful = [], []
    for screw in screws:
        bearing, thread = screw.rulings
        told = threads.pop(frozenset(thread.parts), None)
        more += [bearing, thread._replace(is_users=True, lead=told.lead) if told else thread]
        doubtful += [(screw, plain.mechanism)] * (not told and not screw.is_drawn)
    if not more and not threads:
        return plain
    return replace(_chosen(survey, choices.without, [*others, *more, *threads.values()]), screws=tuple(doubtful))


def _chosen(survey: Survey, without: tuple[str, ...], rulings: list[Ruling]) -> Choice:
    kept = _no_hardware(survey, without)
    hardware = _scales(survey, without, kept).machine.hardware.owner
    if more := {part for ruling in rulings for part in ruling.parts if part in hardware}:
        return choose(_scales(survey, without, kept | more), rulings)
    unruled = _unruled(scales := _scales(survey, without, kept))
    if not rulings:
        return unruled
    return choose(scales, rulings, unruled if all(ruling.is_users for ruling in rulings) else None)


@lru_cache(maxsize=1)
def _unruled(scales: Scales) -> Choice:
    return choose(scales, [])
