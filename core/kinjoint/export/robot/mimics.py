"""What URDF's `mimic` can keep: couplings of two joints, and loops whose joints all move in proportion."""

from __future__ import annotations

from dataclasses import replace

import networkx as nx
import numpy as np
from scipy.linalg import null_space

from kinjoint.export.robot.chains import NOISE, Axis, Chain, Shaker
from kinjoint.export.robot.readings import Relation, narrowed
from kinjoint.export.robot.skeleton import Skeleton
from kinjoint.geometry.transforms import Array, norm
from kinjoint.rigidity.equations import Equations


class Mimics:
    """`leaders` gives each follower the head of its train and its ratio, for some programs follow no follower.

    `limits` are those of the tree's axes, where a head also has those of its followers, which would not stop it.
    The `closed` cuts, such as that of a parallelogram, hold by mimicry alone.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        self.limits = {axis: axis.limits for chain in skeleton.tree.values() for axis in chain.axes}
        self.leaders: dict[Axis, tuple[Axis, float]] = {}
        self._trains = nx.DiGraph()
        for relation in filter(self.keeps, skeleton.relations):
            (first, a), (second, b) = relation.weights.items()
            self._tie(first, second, -a / b)
        self.closed = {cut for cut in skeleton.cuts if cut.ties and self._close(cut)}
        driven = {axis for chain in skeleton.tree.values() if skeleton.is_driven(chain) for axis in chain.axes}
        for head in sorted(self.limits, key=lambda a: (a not in driven, bool(a.follows), a.kind != "turn")):
            if head in self._trains and head not in self.leaders:
                for known, axis in nx.bfs_edges(self._trains, head):
                    ratio = self.leaders.get(known, (head, 1.0))[1] * self._trains[known][axis]["ratio"]
                    self.leaders[axis] = head, ratio
                    self.limits[head] = narrowed(self.limits[head], axis.limits, ratio)

    def keeps(self, relation: Relation) -> bool:
        return len(relation.weights) == 2 and relation.weights.keys() <= self.limits.keys()

    def _tie(self, leader: Axis, follower: Axis, ratio: float) -> None:
        self._trains.add_edges_from([(leader, follower, {"ratio": ratio}), (follower, leader, {"ratio": 1 / ratio})])

    def _close(self, cut: Chain) -> bool:
        """Take the ratios that hold the cut to first order, if they also hold it through finite moves."""
        series = self._skeleton.path(*cut.links)
        if any(axis.kind == "ball" or axis.follows for axis, _ in series):
            return False
        units = np.array([self._skeleton.size if axis.kind == "slide" else 1.0 for axis, _ in series])
        twists = np.transpose([sense * axis.twist for axis, sense in series]) * units
        rates = null_space(self._wrenches(cut) @ twists, rcond=NOISE)
        if norm(rates).min() < NOISE:
            return False
        # Axes that move in proportion have parallel rows, and each such set must be one freedom.
        products = rates @ rates.T
        heads = (np.abs(products) > (1 - 1e-8) * np.outer(norm(rates), norm(rates))).argmax(axis=1)
        if len(set(heads)) != rates.shape[1]:
            return False
        ratios = [products[i, head] / products[head, head] * units[i] / units[head] for i, head in enumerate(heads)]
        ratios = [float(np.sign(ratio) if abs(abs(ratio) - 1) < NOISE else ratio) for ratio in ratios]
        followers = {axis: (series[h][0], r) for (axis, _), h, r in zip(series, heads, ratios, strict=True)}
        followers = {axis: lead for axis, lead in followers.items() if lead[0] is not axis}
        steps = [(replace(a, follows=followers[a]) if a in followers else a, sense) for a, sense in series]
        shaker = Shaker(self._skeleton.size)
        moves = shaker.moves(steps)
        if not all(shaker.keeps(tie, moves if tie.groups == cut.links else np.linalg.inv(moves)) for tie in cut.ties):
            return False
        for axis, (leader, ratio) in followers.items():
            self._tie(leader, axis, ratio)
        return True

    def _wrenches(self, cut: Chain) -> Array:
        frames = np.array([tie.frames for tie in cut.ties])
        equations = Equations([tie.rows for tie in cut.ties], frames)
        return equations.evaluate(frames)[1] / np.where(equations.in_lengths, self._skeleton.size, 1.0)[:, None]
