"""Recognise a machine, and answer its questions as a user who knows it would."""

from typing import NamedTuple

import FreeCAD

import kinjoint_wb
from kinjoint import Choices
from machines import document_of

MOST_ANSWERS = 3


class Trial(NamedTuple):
    is_right: bool
    is_sure: bool
    is_right_after_answers: bool


def tried(machine):
    document, pairs = document_of(machine.parts), ()
    first = analysis = kinjoint_wb.analyze(document)
    for _ in range(MOST_ANSWERS):
        if not (answer := _best_answer(machine, analysis)):
            break
        kinjoint_wb.set_choices(document, Choices(pairs=(pairs := pairs + answer)))
        analysis = kinjoint_wb.analyze(document)
    FreeCAD.closeDocument(document.Name)
    faults = [machine.faults(each.mobility, each.joints) for each in (first, analysis)]
    return Trial(not faults[0], not first.questions, not faults[1])


def _best_answer(machine, analysis):
    offers = [(machine.faults(analysis.mobility, analysis.joints), ())]
    for question in analysis.questions:
        at_stake = {joint.name for option in question.options if option.chosen for joint in option.joints}
        kept = [joint for joint in analysis.joints if joint.name not in at_stake]
        offers += [(machine.faults(each.mobility, [*kept, *each.joints]), each.pairs) for each in question.options]
    return min(offers, key=lambda offer: offer[0])[1]
