"""A stored simulation keeps driving its joint, whatever that is called now."""

import json

import numpy as np
import pytest

import kinjoint_wb
import machines
from kinjoint import Choices, Driver, KinJointError
from machines import document_of


def stored(driver_for):
    document = document_of(machines.four_bar())
    analysis = kinjoint_wb.analyze(document, ground="Ground")
    kinjoint_wb.annotate(document, analysis)
    motion = kinjoint_wb.simulate(analysis, driver_for(analysis.joint("Ground", "Right").name), steps=4)
    return document, kinjoint_wb.store_simulation(document, motion), motion.moves("Right")


def as_the_first_release_stored_it(document, simulation, name):
    """It had other numbers for the joints, and kept only the name of a driven one."""
    driver = json.loads(simulation.Drivers[0])
    simulation.removeProperty("DrivenJoints")
    for drawing in (obj for obj in document.Objects if hasattr(obj, "Motion")):
        own = drawing.Motion.partition(" (")[0]
        drawing.Motion = drawing.Motion.replace(own, {driver["joint"]: name, name: driver["joint"]}.get(own, own))
    simulation.Drivers = [json.dumps(driver | {"joint": name})]


def played(document):
    return kinjoint_wb.simulate(kinjoint_wb.analyze(document, ground="Ground")).moves("Right")


@pytest.mark.parametrize("is_drawn_again", [False, True])
def test_a_simulation_of_the_first_release_finds_its_joint_by_the_drawing(is_drawn_again):
    document, simulation, moves = stored(lambda name: Driver.between(name, 0, 0.5))
    as_the_first_release_stored_it(document, simulation, "Hinge4")
    if is_drawn_again:
        kinjoint_wb.annotate(document)
    assert np.allclose(played(document), moves) and not kinjoint_wb.analyze(document).warnings


@pytest.mark.parametrize("driver_for", [lambda name: Driver.between(name, 0, 0.5), lambda name: Driver(name, "time/2")])
def test_it_keeps_its_sense_when_the_joint_is_read_the_other_way_round(driver_for):
    document, simulation, moves = stored(driver_for)
    entry = json.loads(simulation.DrivenJoints[0])
    simulation.DrivenJoints = [json.dumps(entry | {"axis": [-each for each in entry["axis"]]})]
    assert np.allclose(played(document)[-1, :3, :3], moves[-1, :3, :3].T)


def test_with_no_drawing_to_go_by_it_warns():
    document, simulation, _ = stored(lambda name: Driver.between(name, 0, 0.5))
    kinjoint_wb.remove_annotations(document)
    simulation.removeProperty("DrivenJoints")
    assert "numbered differently" in kinjoint_wb.analyze(document).warnings[0]


def test_a_joint_that_is_gone_is_named_and_no_other_is_driven_in_its_place():
    document, _, _ = stored(lambda name: Driver.between(name, 0, 0.5))
    kinjoint_wb.set_choices(document, Choices(pairs=[("Ground", "Right", "free")]))
    with pytest.raises(KinJointError, match="between Ground and Right"):
        played(document)
