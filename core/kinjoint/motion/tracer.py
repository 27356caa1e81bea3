"""The points of a planar linkage, for many crank angles in any order."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.driver import Driver
from kinjoint.motion.driven_links import driven_links
from kinjoint.motion.planning.dyads import dyads_of
from kinjoint.motion.reach import reach_of
from kinjoint.motion.simulate import mechanism_of, simulate
from kinjoint.motion.sweep import sweep_range
from kinjoint.rigidity.analysis import Analysis


class Tracer:
    """Call it with angles of a hinge on the ground. It returns (points, angles, xy) in its `plane`.

    The `points` are the model's named ones. Building it checks the whole range once against `simulate`.

    >>> from kinjoint import example
    >>> tracer = Tracer(example("jansen"), "Crankshaft")
    >>> tracer([0.0])[tracer.points.index("foot")].round(1).tolist()
    [[-43.2, -91.8]]
    """

    def __init__(self, subject: Analysis | Assembly, joint: str) -> None:
        mechanism = mechanism_of(subject)
        tie, assembly = mechanism.tie_named(joint), mechanism.analysis.assembly
        refusal = (
            f"'{assembly.name}' is no planar linkage of dyads that '{joint}' drives from the ground. Use simulate."
        )
        if tie.acts_as != "revolute" or 0 not in tie.groups or not assembly.points:
            raise KinJointError(refusal if assembly.points else f"'{assembly.name}' has no named points. Add some.")
        step = dyads_of(driven_links(mechanism, [(tie, False)]), even_alone=True)
        groups = [mechanism.group.get(point.body, 0) for point in assembly.points]
        if not step or not {*groups} <= {0, *step.link_of}:
            raise KinJointError(refusal)
        self._step, self._saved, into = step, tie.saved(False), invert(step.section.plane)
        self.plane, self.points = Pose.from_matrix(step.section.plane), tuple(point.name for point in assembly.points)
        saved = np.array([apply(assembly.body(p.body).pose.matrix, np.array(p.position)) for p in assembly.points])
        places = apply(into, saved - mechanism.origin)[:, :2] @ (1, 1j)
        self._marks = [
            (step.link_of.get(group, 0), place) for group, place in zip(groups, places.tolist(), strict=True)
        ]
        self._origin, found = complex(*apply(into, mechanism.origin)[:2]), reach_of(mechanism, joint)
        self._range = (-math.inf if found.low is None else found.low, math.inf if found.high is None else found.high)
        motion = simulate(mechanism.analysis, Driver.between(joint, *sweep_range(mechanism, found)))
        expected = apply(into, np.array([motion.trace(name) for name in self.points]))[..., :2]
        ours = self(np.clip(motion.drivers[0].values(motion.time), *self._range))
        if not np.abs(ours - expected).max() < 1e-4 * mechanism.size:
            raise KinJointError(refusal)

    def __call__(self, angles: ArrayLike) -> Array:
        turns = np.ravel(np.asarray(angles, dtype=float))
        if len(turns) and not self._range[0] <= turns.min() <= turns.max() <= self._range[1]:
            raise KinJointError(
                "The linkage reaches from {:.6g} to {:.6g} radians. Give angles in that range.".format(*self._range)
            )
        flat, found = (
            self._step.placed((turns - self._saved)[:, None]),
            np.empty((len(self._marks), len(turns)), complex),
        )
        for row, (link, place) in zip(found, self._marks, strict=True):
            np.add(flat.carried(link, place), self._origin, out=row)
        return found.view(float).reshape(len(self._marks), len(turns), 2)
