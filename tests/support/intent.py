"""Analyse a machine of solids by its contacts."""

import kinjoint_wb
from kinjoint import Choices
from machines import document_of


def analysed(machine, **choices):
    document = document_of(machine)
    if choices:
        kinjoint_wb.set_choices(document, Choices(**choices))
    return kinjoint_wb.analyze(document, ground=next(iter(machine)))


def moving(analysis):
    return sorted(
        joint.type for joint in analysis.joints if joint.type != "fixed" and not joint.idle and not joint.implied
    )


def rules(joint):
    return {text.removeprefix("rule: ") for text in joint.evidence if text.startswith("rule: ")}


def asked(analysis):
    """The parts of each question."""
    return [set(question.bodies) for question in analysis.questions]
