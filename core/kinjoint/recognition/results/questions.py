"""Ask about the decisions that were close, and that would change how the machine moves."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from kinjoint.geometry.transforms import as_vector
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE
from kinjoint.model.law import STRUCK
from kinjoint.model.question import Option, Question, Sketched, with_fewer_freedoms
from kinjoint.recognition.alternatives import Change, Choice
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.joints import Bond, Mechanism
from kinjoint.recognition.transmissions.leads import lead_of
from kinjoint.recognition.transmissions.pulleys import unbelted
from kinjoint.rigidity.analyze import analyze
from kinjoint.solids.parts import Part
from kinjoint.words import listing, number

_MOST = 5
# In the scores' units: a reading that is this much less likely is not asked about.
_SURE = 2.5
# Once there is a doubt, the user looks at the machine anyway, and readings this far off are offered too.
_WORTH_OFFERING = 4.5
# So much more is asked of a plain model in which nothing moves, for its user expects something to.
_IF_RIGID = 4.5
_MOST_BY_THE_WHOLE = 3.5
_LABELS = {
    "fixed": "They are fixed to each other",
    "free": "They only pass each other",
    "revolute": "They turn",
    "prismatic": "They slide",
    "cylindrical": "They turn and slide",
    "spherical": "They swivel on a ball",
    "helical": "One is a screw in the other",
    "pin-slot": "A pin runs in a slot",
}


def questions(choice: Choice, names: Mapping[Bond, str], assembly: Assembly, choices: Choices) -> tuple[Question, ...]:
    """A law that was measured over its whole course settles the joints and the parts that it is about."""
    best, laws = choice.mechanism, assembly.laws
    link_of = {part.body.id: link for part, link in best.outcome.link_of.items()}
    settled = [{link_of.get(body) for end in (law.leader, law.follower) for body in end.bodies} for law in laws]
    is_open = (
        not any({best.outcome.link_of[part] for part in c.pairs[0]} <= s for s in settled) for c, _ in choice.others
    )
    choice = replace(choice, others=list(itertools.compress(choice.others, is_open)))
    fewer = best.mobility - analyze(assembly).mobility if laws else 0
    asked = (with_fewer_freedoms(question, fewer) for question in _asked(choice, names))
    belts = _about_belts(best, assembly, choices, best.mobility - fewer)
    return (*_about_laws(assembly, best.mobility - fewer), *asked, *belts)[:_MOST]


def _about_laws(assembly: Assembly, mobility: int) -> Iterator[Question]:
    for law in (law for law in assembly.laws if RULE + STRUCK in law.evidence):
        first, second = map(assembly.body, law.touching)
        options = (
            Option("It drives it", True, mobility, ((first.id, second.id, "cam"),), ()),
            Option("Each moves by itself", False, mobility + 1, ((first.id, second.id, "free"),), ()),
        )
        message = f"Does {first.label} drive {second.label}? The two do not touch now, and would as it turns."
        yield Question(message, law.touching, options)


def _asked(choice: Choice, names: Mapping[Bond, str]) -> list[Question]:
    best = choice.mechanism
    about: dict[tuple[object, ...], list[tuple[Change, Mechanism]]] = defaultdict(list)
    sure = _SURE + _IF_RIGID * best.machine.plainness * (not best.mobility)
    if choice.screws or any(_sureness(best, *entry) < sure and not entry[1].moves_as(best) for entry in choice.others):
        sure = max(sure, _WORTH_OFFERING)
    seen: list[Mechanism] = [best]
    for change, other in sorted(choice.others, key=lambda entry: _sureness(best, *entry)):
        if _sureness(best, change, other) < sure and not any(other.moves_as(known) for known in seen):
            about[change.pairs, change.was].append((change, other))
            seen.append(other)
    close = [_about_pairs(best, others, names) for others in list(about.values())[:_MOST]]
    return [*_about_screws(choice, names), *close]


def _sureness(best: Mechanism, change: Change, other: Mechanism) -> float:
    """A change that would lock other joints, or set false ones free, is further off than its own margin says."""
    whole = (best.total - other.total) / len(change.pairs)
    return (max(change.margin, 0.0) + min(max(whole, 0.0), change.margin + _MOST_BY_THE_WHOLE)) / 2


def _about_pairs(best: Mechanism, others: list[tuple[Change, Mechanism]], names: Mapping[Bond, str]) -> Question:
    pairs, was = others[0][0].pairs, others[0][0].was
    kinds = [(was, best), *((change.kind, other) for change, other in others)]
    leads = {
        frozenset(d.taken.reading.parts): f":{number(lead_of(d))}"
        for d in best.outcome.open
        if d.taken and was == "helical"
    }
    answers = [
        _Answer(
            _LABELS[kind],
            mechanism,
            [(*pair, kind + leads[frozenset(pair)] if kind == "helical" else kind) for pair in pairs],
        )
        for kind, mechanism in kinds
    ]
    like = listing((_between(*pair) for pair in pairs[1:]), len(pairs))
    message = f"How do {pairs[0][0].body.label} and {pairs[0][1].body.label} move against each other?"
    return _question(message + f" The answer also holds for {like}." * (len(pairs) > 1), answers, names)


def _about_screws(choice: Choice, names: Mapping[Bond, str]) -> Iterator[Question]:
    for screw, without in choice.screws:
        rod, lead = screw.rod.body.label, number(screw.lead)
        answers = [
            _Answer(
                f"It is a screw of {lead} mm a turn", choice.mechanism, [(screw.rod, screw.nut, f"helical:{lead}")]
            ),
            _Answer("It is only a guide", without, [(screw.rod, screw.carrier, "fixed")]),
        ]
        yield _question(f"Is {rod} a screw, and of what pitch? No thread is drawn on it.", answers, names)


def _about_belts(mechanism: Mechanism, assembly: Assembly, choices: Choices, mobility: int) -> Iterator[Question]:
    answered = [{assembly.body(name).id for name in pair[:2]} for pair in choices.pairs]
    for pulleys in unbelted(mechanism):
        first, second = (pulley.part.body for pulley in pulleys)
        options = (
            Option("Each turns by itself", True, mobility, ((first.id, second.id, "free"),), ()),
            Option("A belt joins them", False, mobility - 1, ((first.id, second.id, "belt"),), ()),
        )
        if {first.id, second.id} not in answered:
            message = f"Does a belt join {first.label} and {second.label}? None is drawn."
            yield Question(message, (first.id, second.id), options)


class _Answer(NamedTuple):
    label: str
    mechanism: Mechanism
    pairs: list[tuple[Part, Part, str]]


def _question(message: str, answers: list[_Answer], names: Mapping[Bond, str]) -> Question:
    """The first answer is the one that is assumed."""
    best = answers[0].mechanism
    at_stake = list(dict.fromkeys(bond for answer in answers for bond in best.only_here(answer.mechanism)))

    def sketched(bond: Bond) -> Sketched:
        name, line = names.get(bond, _between(*bond.parts)), bond.line
        return Sketched(name, bond.kind, as_vector(line.point), as_vector(line.direction))

    def option(label: str, mechanism: Mechanism, pairs: list[tuple[Part, Part, str]]) -> Option:
        lost = best.only_here(mechanism)
        joints = (*(bond for bond in at_stake if bond not in lost), *mechanism.only_here(best))
        chosen = tuple((first.body.id, second.body.id, kind) for first, second, kind in pairs)
        return Option(label, mechanism is best, mechanism.mobility, chosen, tuple(map(sketched, joints)))

    bodies = dict.fromkeys(part.body.id for pair in answers[0].pairs for part in pair[:2])
    return Question(message, tuple(bodies), tuple(option(*answer) for answer in answers))


def _between(*parts: Part | None) -> str:
    return " - ".join(part.body.label if part else "frame" for part in parts)
