"""The derivatives of the editing energy, against finite differences."""

import numpy as np
import pytest

from kinjoint import Editor, example
from kinjoint.editing.cycle import least_margins
from linkages import SLIDING, sliding


def posed(name):
    """A problem with every kind of energy at work, and a place near its start."""
    editor = Editor(sliding(name) if name in SLIDING else example(name), "Guide" if name == "slider-crank" else None)
    for point in editor.points:
        editor.move_path(point, (3, 1), turn=0.1).move(point, (1, 2), at=0.3)
    draft = editor.box((-20, -20), (20, 20))._draft
    draft.barrier.starts = np.full_like(draft.barrier.starts, 9.0)
    return draft, draft.places + np.random.default_rng(0).normal(size=(len(draft.places), 2)) @ (0.02, 0.02j)


def differences(function, places, step=1e-5):
    nudges = step * np.eye(2 * len(places)).view(complex)
    return np.array([(function(places + nudge) - function(places - nudge)) / (2 * step) for nudge in nudges])


NAMES = ["jansen", "klann", "slider-crank", *SLIDING]


@pytest.mark.parametrize("name", NAMES)
def test_the_gradient_is_exact(name):
    draft, places = posed(name)
    problem = draft.problem()
    expected = differences(lambda at: problem.trial(at, []).energy, places)
    assert problem.gradient(problem.trial(places, [])) == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("name", NAMES)
def test_the_tangents_are_exact(name):
    draft, places = posed(name)
    program, frames = draft.program, draft.cycle.frames[10:-10:40]
    expected = differences(lambda at: program.table(program.run(at, frames), program.nodes), places)
    found = program.tangents(program.run(places, frames), program.nodes)
    for row, node in enumerate(program.nodes):
        expected[program.reach[node], row] -= found[node]
    assert expected == pytest.approx(0, abs=1e-6)


def test_a_jam_between_two_sampled_frames_is_seen():
    """With a crank a hair over 60, the loop fails to close for a twentieth of a degree."""
    draft = Editor(example("crank-rocker"))._draft
    names = draft.program.planar.names
    for crank, jams in ((60 + 3e-6, True), (60 - 3e-6, False)):
        places = draft.places.copy()
        places[names["a"]] = a = crank * np.exp(1.0j)
        along = (90**2 - 70**2 + abs(100 - a) ** 2) / (2 * abs(100 - a))
        places[names["b"]] = a + (100 - a) / abs(100 - a) * (along + 1j * np.sqrt(90**2 - along**2))
        assert draft.program.margins(draft.program.run(places, draft.cycle.frames)).min() > 0
        assert (least_margins(draft.program, places, draft.cycle)[0].min() < 0) == jams
