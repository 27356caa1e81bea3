"""Take decisions back: try the close ones the other way, and keep what makes the better machine."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from kinjoint.recognition.joints import Mechanism, is_sleeve, natural_type, sleeve_score, type_of
from kinjoint.recognition.readings import Slide, Turn
from kinjoint.recognition.scales import Scales, Weighed
from kinjoint.recognition.search import Decision, Ruling, Search
from kinjoint.recognition.transmissions.leads import is_threaded
from kinjoint.recognition.transmissions.screws import LeadScrew
from kinjoint.solids.parts import Part

# In the scores' units: how close a decision must be to be tried the other way, and what a change must gain.
_CLOSE, _GAIN = 5.0, 0.75
_MOST_TRIED, _MOST_TRIED_IF_LOCKED, _MOST_CHANGES = 10, 24, 4
# A trial costs in proportion to the open interfaces, so a large machine gets fewer.
_EFFORT, _FEWEST_TRIED = 700, 4
# A weld this sure is still tried where it may be what locks the machine.
_FAR = 7.0
# Joints that score less than this together are more likely screws than a linkage.
_WORTH_UNLOCKING = 6.0
# No measurement says whether a rod that could turn is meant to.
_SLEEVE_OR_SLIDE = 3.0
# A joint this sure is not welded because it is locked. The fault lies elsewhere, and a warning says so.
_SURE_JOINT = 5.0


@dataclass(frozen=True, eq=False)
class Change:
    """Reading some like pairs as `kind`, where they are now read as `was`. `margin` is how much less likely that is."""

    pairs: tuple[tuple[Part, Part], ...]
    was: str
    kind: str
    margin: float

    @property
    def rulings(self) -> list[Ruling]:
        return [Ruling(pair, self.kind) for pair in self.pairs]


@dataclass(frozen=True, eq=False)
class Choice:
    """The best machine that was found, and what each of the closest changes would make of it.

    `search` found it, with the changes that were `made`.
    `screws` are the plain rods that are taken for screws, each with the machine in which it is none.
    """

    mechanism: Mechanism
    others: list[tuple[Change, Mechanism]]
    search: Search
    made: list[Ruling]
    screws: tuple[tuple[LeadScrew, Mechanism], ...] = ()


def choose(scales: Scales, rulings: list[Ruling], unruled: Choice | None = None) -> Choice:
    """Given the choice that was made with no rulings, they are applied to that as a trial would be.

    Nothing else is changed then, so that an answer gives the machine that its option showed.
    """
    start = cache(lambda: Search(scales, rulings).weld_the_certain())

    def tried(more: list[Ruling], search: Search) -> Mechanism:
        """From the latest stage of that search at which none of these pairs was decided."""
        kept = [ruling for ruling in made if all(set(ruling.parts) != set(other.parts) for other in more)]
        stages = search.stages if len(kept) == len(made) else []
        stage = next((each for each in stages[::-1] if all(each.has_yet_to_decide(r.parts) for r in more)), None)
        onward = (
            stage.with_rulings(more) if stage else start().with_rulings([*kept, *(r for r in more if r not in rulings)])
        )
        searches[mechanism := Mechanism(scales.machine, onward.finish())] = onward
        return mechanism

    searches: dict[Mechanism, Search] = {}
    made = list(unruled.made) if unruled else []
    best = tried(rulings, unruled.search if unruled else start())
    made = [ruling for ruling in made if all(set(ruling.parts) != set(other.parts) for other in rulings)]
    for count in range(_MOST_CHANGES + 1):
        others = [(change, tried(change.rulings, searches[best])) for change in _changes(scales, best)]
        better = [(change, other) for change, other in others if _gain(best, change, other) > _GAIN]
        change, other = max(better, key=lambda entry: _gain(best, *entry), default=(None, best))
        more = change.rulings if change else _welds_for_locked(best)
        if count == _MOST_CHANGES or not more or unruled:
            break
        other = other if change else tried(more, searches[best])
        made = [ruling for ruling in made if all(set(ruling.parts) != set(new.parts) for new in more)] + more
        best, before = other, best
        if not change and best.moves_as(before):
            break
    return Choice(best, others, searches[best], made)


def _welds_for_locked(mechanism: Mechanism) -> list[Ruling]:
    """Joints that the others lock were screws. With their parts as one link, what that meets may read otherwise."""
    decisions = [bond.decision for bond in mechanism.locked if bond.decision]
    if any(d.score > _SURE_JOINT or (d.ruling and d.ruling.is_users) for d in decisions):
        return []
    return [Ruling(decision.taken.reading.parts, "fixed") for decision in decisions if decision.taken]


def _gain(best: Mechanism, change: Change, other: Mechanism) -> float:
    """Splitting a link repeats its joints, which earns nothing new. Only an unlocked machine makes up for a margin."""
    gain = other.total - best.total
    rulings = (bond.decision.ruling for bond in best.locked if bond.decision)
    is_users_lock = any(ruling and ruling.is_users for ruling in rulings)
    if len(other.moving) > len(best.moving) + len(change.pairs) and not is_users_lock:
        at_stake = sum(max(bond.decision.score, 0.0) for bond in best.locked if bond.decision)
        if len(other.locked) < len(best.locked) and at_stake > _WORTH_UNLOCKING:
            return gain
        if change.kind == "free" and gain > _WORTH_UNLOCKING and other.mobility <= best.mobility + 1:
            return gain - _WORTH_UNLOCKING * change.margin
    if change.kind == "fixed" and best.locked and not other.locked and len(other.moving) > len(best.moving):
        return gain
    if change.kind != "fixed" and other.mobility < best.mobility and len(other.locked) <= len(best.locked):
        return gain - max(change.margin, 0.0) * len(change.pairs)
    ruled = [d.score for d in other.outcome.open if d.ruling and d.moves and d.ruling.parts in change.pairs]
    return min(gain, min(ruled, default=0.0) - change.margin - max(other.mobility - best.mobility - 1, 0))


def _changes(scales: Scales, mechanism: Mechanism) -> list[Change]:
    outcome = mechanism.outcome
    stuck = {outcome.link_of[part] for bond in mechanism.locked for part in bond.parts if part}
    locked = {bond.decision for bond in mechanism.locked}
    alike: dict[tuple[str, str, object], list[tuple[tuple[Part, Part], float]]] = defaultdict(list)
    for decision in (*outcome.welds, *outcome.open):
        if decision.ruling and (decision.ruling.is_users or decision.ruling.line):
            continue
        beside = outcome.link_of[decision.ends[0].main] in stuck
        for was, kind, weighed, margin in _other_readings(decision, decision in outcome.joints, decision in locked):
            if margin < (_FAR if beside else _CLOSE):
                alike[was, kind, (scales.likeness(weighed.reading)[0], round(margin))].append(
                    (weighed.reading.parts, margin)
                )
    changes = [
        Change(tuple(pair for pair, _ in found), was, kind, sum(margin for _, margin in found) / len(found))
        for (was, kind, _), found in alike.items()
    ]
    changes.sort(key=lambda change: (round(change.margin, 6), change.pairs[0][0].index))
    affordable = max(_EFFORT // max(len(outcome.open), 1), _FEWEST_TRIED)
    return changes[: min(_MOST_TRIED_IF_LOCKED if stuck else _MOST_TRIED, affordable)]


def _other_readings(decision: Decision, is_joint: bool, is_locked: bool) -> Iterator[tuple[str, str, Weighed, float]]:
    """What it is read as, what else it could be, the reading in question, and the margin between the two."""
    options, taken = decision.options, decision.taken
    if taken is None:
        if options.joints:
            yield "fixed", natural_type(options.joints[0].reading), options.joints[0], -options.joints[0].score
        if {"both-jointed", "rubbing"} & options.passing.values.keys():
            yield "fixed", "free", options.passing, -options.passing.score
    elif is_joint:
        was = type_of(decision)
        yield was, "fixed", taken, decision.score
        if was == "helical" and not is_threaded(taken.reading):
            yield from ((was, kind, taken, _SLEEVE_OR_SLIDE / 2) for kind in ("cylindrical", "prismatic"))
        if was == "cylindrical":
            yield was, "prismatic", taken, _SLEEVE_OR_SLIDE
        if is_locked:
            yield was, "free", taken, decision.score / 2
        for other in (other for other in options.joints if other is not taken and was != "helical"):
            if isinstance(taken.reading, Turn) and is_sleeve(other.reading, taken.reading.line):
                yield was, "cylindrical" if was == "revolute" else "revolute", taken, abs(sleeve_score(other))
            elif isinstance(taken.reading, Slide) and was == "cylindrical" and isinstance(other.reading, Turn):
                yield was, "revolute", taken, abs(taken.score)
            elif (kind := natural_type(other.reading)) != was:
                yield was, kind, other, taken.score - other.score
    elif decision.moves:
        yield type_of(decision), "fixed", taken, abs(decision.score)
    elif "in-mesh" not in taken.values:
        if options.joints and options.joints[0].score > -_CLOSE and "on-one-pin" not in taken.values:
            yield (
                "free",
                natural_type(options.joints[0].reading),
                options.joints[0],
                taken.score - options.joints[0].score,
            )
        if "untouched" not in taken.values or options.interface.pivots:
            yield "free", "fixed", taken, abs(taken.score)
