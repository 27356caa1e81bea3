"""Building and checking small linkages."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinjoint import Pose
from kinjoint.model.builder import Builder


def closed_form(motion):
    return motion.stop is None and set(motion.methods.values()) == {"closed form"} and motion.error < 1e-9


def xy(motion, point):
    return motion.trace(point) @ (1, 1j, 0)


def tilted(model, seed):
    rng = np.random.default_rng(seed)
    move = Pose(rng.normal(size=3) * 1000, Rotation.from_rotvec(rng.normal(size=3)).as_quat())
    return replace(model, bodies=[replace(body, pose=move @ body.pose) for body in model.bodies]), move


def hinges(name, *joints):
    model = Builder(name, "Frame")
    for joint, first, second, point in joints:
        model.join("revolute", first, second, (point.real, point.imag, 0), name=joint)
        model.mark(joint, second, (point.real, point.imag, 0))
    return model
