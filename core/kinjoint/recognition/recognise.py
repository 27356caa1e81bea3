"""From solids to the assembly that their author meant."""

from __future__ import annotations

from collections.abc import Sequence

from kinjoint.model.assembly import Assembly
from kinjoint.model.solid import Solid
from kinjoint.progress import Progress
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.weighing import by_weighing
from kinjoint.solids.survey import survey
from kinjoint.solids.touching.clearance import Clearance


def clearance_of(choices: Choices) -> Clearance:
    return Clearance(choices.clearance if choices.uses("loose-fit") else 0.0)


def recognise(solids: Sequence[Solid], choices: Choices = Choices(), progress: Progress | None = None) -> Assembly:
    """The assembly that these solids make, with constraints found from their faces alone."""
    found = survey(solids, clearance_of(choices), progress)
    if progress:
        progress("Recognising joints", 0, 1)
    return by_weighing(found, choices)
