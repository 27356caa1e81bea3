"""Travel in words."""

from __future__ import annotations

import math

from kinjoint.model.law import per_unit
from kinjoint.motion.travel.travel import Travel, travels
from kinjoint.rigidity.analysis import Analysis
from kinjoint.words import number


def travel_sentences(analysis: Analysis) -> dict[str, str]:
    """By name, for each joint that solids stop."""
    found = travels(analysis).items() if analysis.assembly._drawn.parts else ()
    stopped = ((name, travel) for name, travel in found if travel.low.where or travel.high.where)
    return {name: _sentence(name, travel, analysis.assembly.unit) for name, travel in stopped}


def _sentence(name: str, travel: Travel, unit: str) -> str:
    slide, ways = travel.drive.slide, []
    for end, way in ((travel.low, "back"), (travel.high, "on")):
        far = f"{number(round(abs(end.value) / per_unit(slide), 2), 4)} {unit if slide else 'degrees'} {way}"
        ways.append(f"{way} without end" if math.isinf(end.value) else far + f", until {end.where}" * bool(end.where))
    return f"{name} goes {ways[0]}; and {ways[1]}."
