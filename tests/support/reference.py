"""The paper's dense method, on equations written here again and differentiated numerically."""

import numpy as np
import scipy.linalg
from scipy.spatial.transform import Rotation


def _equations(kind, a, b):
    """Quantities that the constraint keeps constant, for frames that start out satisfying it."""
    seen = np.linalg.solve(a, b)
    back = np.linalg.inv(seen)
    x, y, z = seen[:3, 3]
    tilt, roll = list(seen[:2, 2]), [seen[1, 0]]
    return {
        "fixed": [x, y, z, *tilt, *roll],
        "revolute": [x, y, z, *tilt],
        "prismatic": [x, y, *tilt, *roll],
        "cylindrical": [x, y, *tilt],
        "spherical": [x, y, z],
        "planar": [z, *tilt],
        "line-line-parallel": tilt,
        "point-point-distance": [np.sqrt(x * x + y * y + z * z)],
        "point-line-coincident": list(back[:2, 3]),
        "point-plane-coincident": [back[2, 3]],
    }[kind]


def _nudged(twist):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_rotvec(twist[:3]).as_matrix(), twist[3:]
    return matrix


def dense_kernel(assembly):
    """The twists of every body in each first-order motion, by id, and the number of dependent rows."""
    moving = [body.id for body in assembly.bodies if not body.grounded]
    poses = {body.id: body.pose.matrix for body in assembly.bodies}
    blocks = []
    for constraint in assembly.constraints:
        a, b = (poses[body] @ frame.matrix for body, frame in zip(constraint.bodies, constraint.frames, strict=True))
        rates = np.transpose(
            [
                np.subtract(*(_equations(constraint.kind, a, _nudged(sign * step) @ b) for sign in (1, -1))) / 2e-5
                for step in 1e-5 * np.eye(6)
            ]
        )
        rows = np.zeros((len(rates), len(moving), 6))
        for body, sign in zip(constraint.bodies, (-1, 1), strict=True):
            if body in moving:
                rows[:, moving.index(body)] += sign * rates
        blocks.append(rows.reshape(len(rates), -1))
    matrix = np.vstack(blocks)
    kernel = scipy.linalg.null_space(matrix, rcond=1e-8)
    twists = {body: np.zeros((6, kernel.shape[1])) for body in poses}
    twists.update({body: kernel[6 * index : 6 * index + 6] for index, body in enumerate(moving)})
    return twists, len(matrix) - (matrix.shape[1] - kernel.shape[1])


def relative_freedoms(twists, first, second):
    difference = twists[second] - twists[first]
    return int(np.linalg.matrix_rank(difference, tol=1e-7)) if difference.size else 0
