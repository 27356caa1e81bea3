"""Ask about the decisions that were close, and that would change how the machine moves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from kinjoint.geometry.transforms import as_vector
from kinjoint.model.question import Option, Question, Sketched
from kinjoint.recognition.alternatives import Change, Choice
from kinjoint.recognition.joints import Bond, Mechanism
from kinjoint.solids.parts import Part
from kinjoint.words import listing

_MOST = 5
# In the scores' units: a reading that is this much less likely is not asked about.
_SURE = 3.5
_LABELS = {
    "fixed": "They are fixed to each other",
    "free": "They only pass each other",
    "revolute": "They turn",
    "prismatic": "They slide",
    "cylindrical": "They turn and slide",
    "spherical": "They swivel on a ball",
    "pin-slot": "A pin runs in a slot",
}


def questions(choice: Choice, names: Mapping[Bond, str]) -> tuple[Question, ...]:
    best = choice.mechanism
    about: dict[tuple[object, ...], list[tuple[Change, Mechanism]]] = defaultdict(list)
    seen: list[Mechanism] = [best]
    for change, other in sorted(choice.others, key=lambda entry: _sureness(best, *entry)):
        if _sureness(best, change, other) < _SURE and not any(_move_alike(other, known) for known in seen):
            about[change.pairs, change.was].append((change, other))
            seen.append(other)
    return tuple(_question(best, others, names) for others in list(about.values())[:_MOST])


def _sureness(best: Mechanism, change: Change, other: Mechanism) -> float:
    """A change that would lock other joints, or set false ones free, is further off than its own margin says."""
    whole = (best.total - other.total) / len(change.pairs)
    return (max(change.margin, 0.0) + min(max(whole, 0.0), change.margin + _SURE)) / 2


def _only_in(one: Mechanism, other: Mechanism) -> list[Bond]:
    return [bond for bond in one.moving if not any(one.is_like(bond, known) for known in other.moving)]


def _move_alike(one: Mechanism, other: Mechanism) -> bool:
    return one.mobility == other.mobility and not _only_in(one, other) and not _only_in(other, one)


def _question(best: Mechanism, others: list[tuple[Change, Mechanism]], names: Mapping[Bond, str]) -> Question:
    pairs, was = others[0][0].pairs, others[0][0].was
    at_stake = list(dict.fromkeys(bond for _, other in others for bond in _only_in(best, other)))

    def option(kind: str, mechanism: Mechanism) -> Option:
        kept = [bond for bond in at_stake if bond not in _only_in(best, mechanism)]
        joints = [
            Sketched(
                names.get(bond, _between(*bond.parts)),
                bond.kind,
                as_vector(bond.line.point),
                as_vector(bond.line.direction),
            )
            for bond in (*kept, *_only_in(mechanism, best))
        ]
        chosen = tuple((first.body.id, second.body.id, kind) for first, second in pairs)
        return Option(_LABELS[kind], mechanism is best, mechanism.mobility, chosen, tuple(joints))

    like = f", and the like pairs {listing((_between(*pair) for pair in pairs[1:]), most=len(pairs))}," * (
        len(pairs) > 1
    )
    return Question(
        f"How do {pairs[0][0].body.label} and {pairs[0][1].body.label}{like} move against each other?",
        tuple(dict.fromkeys(part.body.id for pair in pairs for part in pair)),
        (option(was, best), *(option(change.kind, other) for change, other in others)),
    )


def _between(*parts: Part | None) -> str:
    return " - ".join(part.body.label if part else "frame" for part in parts)
