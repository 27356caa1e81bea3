"""Drive a machine of solids at a random pose, and see its motion in the axes in which it was drawn."""

import numpy as np

import kinjoint_wb
from kinjoint import Choices, Driver
from machines import document_of
from workshop import at


class Driven:
    def __init__(self, machine, seed, **choices):
        self.document, pose = document_of(machine), at(*np.random.default_rng(seed).uniform(-90, 90, 6))
        for part in self.document.Objects:
            part.Placement = pose * part.Placement
        if choices:
            kinjoint_wb.set_choices(self.document, Choices(**choices))
        self.analysis, self._pose = kinjoint_wb.analyze(self.document), np.reshape(pose.toMatrix().A, (4, 4))

    def joint(self, part):
        """Its hinge or its slide on the held link."""
        held = set(self.analysis.rigid_groups[0])
        own = (j for j in self.analysis.joints if part in j.bodies and held & set(j.bodies) and not j.implied)
        return next(joint for joint in own if joint.type != "fixed")

    def run(self, part, start, end, steps=72):
        """Its joint goes between these values, counted about or along the machine's own axes."""
        assert self.analysis.mobility == 1, self.analysis
        joint = self.joint(part)
        axis = self._pose[:3, :3].T @ joint.axis
        sense = np.sign(axis[np.abs(axis).argmax()]) * (1 if joint.bodies[1] == part else -1)
        self.motion = kinjoint_wb.simulate(
            self.analysis, Driver.between(joint.name, sense * start, sense * end), steps=steps
        )
        assert self.motion.stop is None, self.motion
        return np.linspace(start, end, steps + 1)

    def moves(self, part):
        return np.linalg.inv(self._pose) @ self.motion.moves(part) @ self._pose

    def shifts(self, part):
        return self.moves(part)[:, :3, 3]

    def turns(self, part):
        """About z."""
        return np.unwrap(np.arctan2(self.moves(part)[:, 1, 0], self.moves(part)[:, 0, 0]))
