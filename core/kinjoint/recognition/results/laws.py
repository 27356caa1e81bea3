"""Add the laws of cams to a recognised assembly."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from dataclasses import replace

from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.joints import Mechanism
from kinjoint.recognition.results.reasons import OPEN_SLOT
from kinjoint.recognition.transmissions.cams import CamFinder
from kinjoint.rigidity.analyze import analyze


def with_cams(assembly: Assembly, mechanism: Mechanism, choices: Choices) -> Assembly:
    """A pin that leaves its slot in the course of a turn, as that of a Geneva drive does, makes a law and no joint."""
    pairs = mechanism.machine.found.pairs.values()
    spared = [[assembly.body(name).id for name in pair[:2]] for pair in choices.pairs]
    # Teeth that the user does not want read as gears are no cams either.
    spared += [[part.body.id for part in pair.parts] for pair in pairs if pair.meshing and not choices.uses("gears")]
    for slot in [c for c in assembly.constraints if RULE + OPEN_SLOT in c.evidence]:
        finder = _finder(replace(assembly, constraints=tuple(c for c in assembly.constraints if c is not slot)))
        links = set(map(finder.link_of, slot.bodies))
        for each in (each for each in finder.neighbours if {each[1].link, each[2].link} == links):
            cam = finder.is_free(*each[1:]) and finder.between(*each, only_whole_turns=True)
            if cam and abs(math.remainder(cam.course.path[-1] - cam.course.path[0], math.tau)) > 1e-6:
                finder.adopt(cam, "cams")
                assembly = finder.assembly
    if mechanism.mobility < 2 or not _has_neighbours(mechanism):
        return assembly
    finder = _finder(assembly)
    finder.find_all({frozenset(map(finder.link_of, bodies)) for bodies in spared})
    return finder.assembly


def _finder(assembly: Assembly) -> CamFinder:
    return CamFinder(analyze(assembly), assembly)


def _has_neighbours(mechanism: Mechanism) -> bool:
    """Do two links come near each other that are a joint or two apart? That is far cheaper than an analysis."""
    link_of, around = mechanism.outcome.link_of, defaultdict(set)
    for bond in mechanism.moving:
        for own, other in itertools.permutations([link_of[part] if part else None for part in bond.parts]):
            around[own].add(other)
    return any(not d.moves and around[d.ends[0]] and around[d.ends[1]] for d in mechanism.outcome.open)
