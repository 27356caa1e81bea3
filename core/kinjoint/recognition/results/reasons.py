"""Why each joint and each weld was chosen, in the words of the report."""

from __future__ import annotations

from typing import NamedTuple

from kinjoint.model.constraint import RULE, WEIGHT
from kinjoint.recognition.evidence import EVIDENCE
from kinjoint.recognition.readings import Slide, Slot, Turn
from kinjoint.recognition.scales import Weighed
from kinjoint.recognition.search import Decision

OPEN_SLOT = "open-slot"
# The geometry alone never settles these.
_GUESSES = {
    "implied-pin",
    "motor",
    "servo-horn",
    "loose-guide",
    "drawer",
    "end-stop",
    "seated",
    "resting",
    "mounted",
    OPEN_SLOT,
}
# Lesser shares of a score are not worth reading.
_WORTH_NAMING, _DECISIVE = 0.25, 1.0


class Reasons(NamedTuple):
    rules: tuple[str, ...]
    details: tuple[str, ...] = ()

    @property
    def evidence(self) -> tuple[str, ...]:
        return (*(RULE + rule for rule in dict.fromkeys(self.rules)), *dict.fromkeys(self.details))

    @property
    def are_a_guess(self) -> bool:
        return not _GUESSES.isdisjoint(self.rules)


def reasons_for(decision: Decision) -> Reasons:
    weighed = decision.taken or decision.options.best
    if decision.ruling and decision.ruling.is_users:
        return Reasons(("user",))
    if decision.ruling and decision.ruling.line:
        return Reasons(("lead-screw",), tuple(weighed.reading.faces))
    shares = sorted(weighed.shares.items(), key=lambda entry: -abs(entry[1]))
    weights = [f"{WEIGHT}{name} {share:+.1f}" for name, share in shares if abs(share) >= _WORTH_NAMING]
    rules = _for_joint(weighed) if decision.taken else [_for_weld(weighed, decision.options.passing)]
    return Reasons(tuple(rules), (*weighed.reading.faces, *weights))


def _rules(weighed: Weighed) -> dict[str, str]:
    return {
        each.name: each.rule for each in EVIDENCE[weighed.reading.kind] if each.rule and each.name in weighed.values
    }


def _for_joint(weighed: Weighed) -> list[str]:
    reading, found = weighed.reading, []
    if isinstance(reading, Turn):
        seats = [seat for pivot in reading.pivots[:1] for seat in pivot.fits]
        found += ["fit"] * bool(seats) + ["loose-fit"] * any(abs(seat.play) > 1e-3 * seat.radius for seat in seats)
        found += ["pin"] * any(pivot.pins for pivot in reading.pivots[:1])
    if isinstance(reading, Slide):
        found += ["guide"] + ["loose-guide"] * reading.is_loose
    if isinstance(reading, Slot):
        found += ["slot"] + ["loose-guide"] * reading.is_loose + [OPEN_SLOT] * reading.is_open
    told = (rule for name, rule in _rules(weighed).items() if weighed.shares[name] > 0 or name == "at-a-stop")
    return [*found, *told] or [reading.kind]


def _for_weld(best: Weighed, passing: Weighed) -> str:
    """The rule that weighs most against the likeliest other reading."""
    for weighed in (passing, best):
        against = [(weighed.shares[name], rule) for name, rule in _rules(weighed).items() if rule != "resting"]
        if against and min(against)[0] <= -_DECISIVE:
            return min(against)[1]
    return "resting"
