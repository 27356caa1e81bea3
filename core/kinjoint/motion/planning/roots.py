"""The angles at which a quadratic in their sine and cosine is zero, and which of the four to follow."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from kinjoint.geometry.transforms import Array, norm
from kinjoint.motion.planning.state import Failure, State

_SAMPLES = np.arange(5) * 2 * np.pi / 5
# From the values at those angles to the quartic in the tangent of the half angle, highest power first.
_QUARTIC = np.linalg.inv(np.sin(_SAMPLES / 2)[:, None] ** np.r_[4:-1:-1] * np.cos(_SAMPLES / 2)[:, None] ** np.r_[:5])
# Where two roots meet, rounding alone gives them an imaginary part of about this.
_REAL = 1e-5


def angle_roots(residual: Callable[[Array], Array]) -> Array:
    """`residual` maps (frames or 1, angles) to values of that shape. The roots are complex, as (frames, 4)."""
    # The tangent has its pole where the residual is largest, so no root is lost there.
    start = _SAMPLES[np.abs(residual(_SAMPLES[None])).argmax(axis=1), None] + np.pi
    quartic = residual(start + _SAMPLES) @ _QUARTIC.T
    companion = np.tile(np.eye(4, k=-1), (len(quartic), 1, 1))
    companion[:, 0] = np.nan_to_num(-quartic[:, 1:] / quartic[:, :1], posinf=0, neginf=0)
    # A residual of first degree has the roots +-i, whose angles are endless.
    return start + 2 * np.arctan(np.linalg.eigvals(companion).astype(complex) * (1 - 1e-15))


def followed(state: State, roots: Array, places: Array, saved: Array, name: str) -> tuple[Array, Array]:
    """The index of the root that carries on smoothly from `saved`, in each frame.

    `places` say where each root puts things, free of units, as (frames, 4, any).
    """
    unreal, chosen, guess = np.abs(roots.imag), np.zeros(len(roots), dtype=int), saved
    steps = np.diff(state.path, axis=0)
    shares = (steps[1:] * steps[:-1]).sum(axis=1) / np.maximum((steps[:-1] ** 2).sum(axis=1), 1e-300)
    before = saved
    for frame in range(min(len(roots), state.reached)):
        misses = norm(places[frame] - guess) + unreal[frame]
        chosen[frame], second = misses.argsort()[:2]
        if not unreal[frame, chosen[frame]] < _REAL:
            # At a dead point a root leaves the real axis gently. Otherwise the loci have degenerated.
            certain = bool(misses[chosen[frame]] < 0.05)
            state.fail(Failure(frame, f"{name} can reach no further", certain=certain))
            break
        if frame and misses[chosen[frame]] > max(misses[second] / 4, 10 * _REAL):
            state.unsure.append(min(frame, len(roots) - 2))
        here = places[frame, chosen[frame]]
        guess = here + (here - before) * shares[frame - 1] if 0 < frame <= len(shares) else here
        before = here
    return np.arange(len(roots)), chosen


def is_simple(roots: Array, places: Array, saved: Array) -> bool:
    """Whether just one root of the first frame gives the saved pose."""
    nearest, second = np.sort(norm(places[0] - saved) + np.abs(roots[0].imag))[:2]
    return bool(nearest < 1e-3 < second / 3)
