"""Which of two intersections to take in each frame, so that the motion stays smooth."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import KroghInterpolator

from kinjoint.geometry.transforms import Array, dot, norm
from kinjoint.motion.planning.state import State

# Loci whose squared half chord is within this share of the squared radius only touch.
TOUCHING = 1e-5
# Radians or sizes of the drivers. A chord that turns round within this has passed through zero.
_SWIFT = 1e-4
# Planes that part by less than this share of what they do as saved meet in a line that rounding decides.
_WEAK = 3e-3


def branch_signs(state: State, room: Array, line: Array) -> Array:
    """`room` is the squared half chord as a share, and `line` the direction of the chord.

    The sign changes where the chord shrinks to a point and opens again, as at a parallelogram's flat
    pose, unless the drivers turn back there. It also makes up for a `line` that passes through zero.
    """
    changes = np.zeros(len(room), dtype=int)
    if len(line) > 1:
        changes[1:] = (turns := dot(line[1:], line[:-1])) < 0
        # It may only have passed near zero, and swung round between two frames.
        swung = np.flatnonzero((turns < 0.5) & (np.diff(state.travel) > _SWIFT))
        state.unsure += np.clip(swung, 1, len(line) - 2).tolist() if len(line) > 2 else []
    room = room[: state.reached]
    if len(room) > 2:
        state.unsure += dips(room, state.travel[: len(room)]).tolist()
        for start, end in np.flatnonzero(np.diff(np.r_[False, room < TOUCHING, False])).reshape(-1, 2).tolist():
            if (crossing := _crossing(state, room, start, end)) is not None:
                changes[crossing] += 1
    return 1 - 2 * (changes.cumsum() % 2)


def bridged(state: State, found: Array, firmness: Array) -> Array:
    """Where the loci coincide for an instant, any of their points would do. Take the one that keeps the motion smooth.

    A scissor lift is so when its two pins in the table meet.
    """
    weak = firmness[: state.reached] < _WEAK**2 * firmness[0]
    if not weak.any():
        return found
    travel, firm = state.travel, np.flatnonzero(~weak)
    scale = norm(found[firm]).max()
    for start, end in np.flatnonzero(np.diff(np.r_[False, weak, False])).reshape(-1, 2).tolist():
        gap = travel[min(end, len(weak) - 1)] - travel[start - 1]
        earlier = np.searchsorted(travel[firm], travel[start - 1] - gap * np.array([0, 0.5, 1]), side="right") - 1
        known = np.array([*firm[firm >= end][:1], *np.unique(firm[np.maximum(earlier, 0)])[::-1]][:3])
        # A lever whose pin only just misses its pivot really does whip round.
        if norm(np.ptp(found[known], axis=0)) > 0.2 * scale:
            continue
        smooth = KroghInterpolator(travel[known], found[known])(travel[start:end])
        if not norm(found[start:end] - smooth).max() < 0.1 * scale * gap**3:
            found[start:end] = smooth
            state.unsure += [
                frame for frame in (start - 1, end - 1) if frame + 1 < len(weak) and _is_long(travel, frame)
            ]
    return found


def _is_long(travel: Array, frame: int) -> bool:
    return bool(travel[frame + 1] - travel[frame] > _WEAK)


def dips(room: Array, travel: Array) -> Array:
    """Frames beside which the room may reach zero unseen."""
    before, here, after = room[:-2], room[1:-1], room[2:]
    rise, steps = np.maximum(before, after) - here, np.diff(travel)
    evenness = np.minimum(steps[:-1], steps[1:]) / np.maximum(steps[:-1], steps[1:])
    dips = np.flatnonzero((here <= before) & (here <= after) & (rise > TOUCHING) & (here * evenness < rise)) + 1
    # Just before the last frame, a dip has no rise after it.
    return np.r_[dips, len(room) - 2] if room[-2] - room[-1] > max(room[-1], TOUCHING) else dips


def _crossing(state: State, room: Array, start: int, end: int) -> int | None:
    """The first frame on the far side of the touch that lasts from `start` up to `end`."""
    lowest = start + int(room[start:end].argmin())
    path, travel, last = state.path, state.travel, len(room) - 1
    if start == 0:
        return None

    def half_chord(frame: int) -> float:
        return float(np.sqrt(max(room[frame], 0)))

    if lowest == last:
        # Nothing follows, so see whether the chord, shrinking as it was, has closed by now.
        rate = (half_chord(last - 2) - half_chord(last - 1)) / (travel[last - 1] - travel[last - 2])
        return last if half_chord(last - 1) < rate * (travel[last] - travel[last - 1]) else None
    if (path[lowest] - path[start - 1]) @ (path[min(end, last)] - path[lowest]) <= 0:
        return None
    before, after = (half_chord(frame) / abs(travel[frame] - travel[lowest]) for frame in (lowest - 1, lowest + 1))
    return lowest if before < after else lowest + 1
