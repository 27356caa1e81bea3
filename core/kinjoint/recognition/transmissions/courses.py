"""What a follower does in its channel: guided both ways, sprung against one wall, or pushed on step by step."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.model.law import Table
from kinjoint.solids.drives.channels import TIGHT, Channel, Encounter

# As shares of the size: the least stroke that is no flaw of the mesh, the widest gap that is still meant as a touch,
# and the error of a fine mesh.
_LEAST_STROKE, TOUCHING, _NOISE = 0.01, 0.015, 2e-4
_MOST_STATIONS = 120


@dataclass(frozen=True, eq=False)
class Course:
    """The follower's `path` at the leader's `values`. `gap` is how far it must move to touch, if it `is_sprung`."""

    values: Array
    path: Array
    repeats: bool
    is_sprung: bool
    gap: float = 0.0


def whole_turn(encounter: Encounter, steps: int, stops: tuple[float, float], must_touch: bool) -> Course | None:
    """None if the leader jams, or leaves the follower alone. `stops` are the follower's own."""
    found = encounter.channel(math.tau, steps)
    if found.is_jammed:
        return None
    unit = encounter.size / encounter.arm
    gain = _gain(encounter, found, steps)
    if gain is None:
        return None
    moves = np.diff(found.path)
    is_guided = (found.high - found.low < TIGHT * unit).mean() > 0.5
    if gain or is_guided or min(moves[moves > 0].sum(), -moves[moves < 0].sum()) > _LEAST_STROKE * unit:
        course = Course(found.values, _midway(found, gain), repeats=True, is_sprung=False)
    else:
        course = _sprung(found, unit, stops, must_touch)
    return course if np.isfinite(course.path).all() and np.ptp(course.path) > _LEAST_STROKE * unit else None


def _gain(encounter: Encounter, found: Channel, steps: int) -> float | None:
    """What a turn leaves of the follower's move. A wheel gains a whole fraction of a turn."""
    slack = TIGHT * encounter.size / encounter.arm
    walls = [wall for wall in (found.low, found.high) if np.isfinite(wall[[0, -1]]).all()]
    gains = [wall[-1] - wall[0] for wall in walls]
    if abs(found.path[-1]) < slack / 2 or any(abs(gain) < slack / 2 for gain in gains):
        return 0.0
    if not gains or np.ptp([*gains, found.path[-1]]) > slack:
        again = encounter.channel(2 * math.tau, steps, (math.tau, found.path[-1]))
        if again.is_jammed:
            return None
        gains = [again.path[-1] - found.path[-1]]
    gain = float(np.mean(gains))
    if abs(gain) < slack / 2 or not encounter.follower.turn:
        return gain * (abs(gain) >= slack / 2)
    shares = (Fraction(gain / math.tau).limit_denominator(most) for most in range(1, _MOST_STATIONS))
    return next((math.tau * float(share) for share in shares if abs(math.tau * share - gain) < slack / 10), gain)


def _midway(found: Channel, gain: float | None) -> Array:
    """Between the paths on which it is pushed forwards and backwards, which differ by its backlash."""
    low, high, count = found.low, found.high, len(found.values)
    if gain is not None:
        low, high = (np.r_[wall[:-1] - gain, wall, wall[1:] + gain] for wall in (low, high))
    paths = []
    for order in (1, -1):
        at, path = found.path[::order][0] - order * (gain or 0.0), []
        for floor, ceiling in zip(low[::order].tolist(), high[::order].tolist(), strict=True):
            path.append(at := (floor + ceiling) / 2 if floor > ceiling else min(max(at, floor), ceiling))
        paths.append(path[::order])
    middle = np.mean(paths, axis=0)
    if gain is None:
        return middle
    return np.r_[middle[count - 1 : 2 * count - 2], middle[count - 1] + gain]


def _sprung(found: Channel, unit: float, stops: tuple[float, float], must_touch: bool) -> Course:
    """It keeps to the wall that it comes nearer to, as far as its own stop lets it."""
    sense = 1 if (found.path - found.low).min() <= (found.high - found.path).min() else -1
    wall, stop = (found.low, stops[0]) if sense > 0 else (-found.high, -stops[1])
    # With no wall under it and no stop, it stays where the cam left it.
    floor = max(stop, wall[np.isfinite(wall)].min(initial=np.inf) if np.isfinite(wall).all() else min(wall[0], 0.0))
    floor = floor if np.isfinite(floor) and (must_touch or wall[0] > -TOUCHING * unit) else 0.0
    # A gap that was drawn between the two is no reason to meet the stop early.
    if floor == stop and wall[0] > -TOUCHING * unit:
        floor += min(wall[0], 0.0)
    path = np.maximum(wall, floor)
    path[-1] = path[0]
    return Course(found.values, sense * path, repeats=True, is_sprung=True, gap=sense * float(path[0]))


def limited_run(encounter: Encounter, steps: int, must_touch: bool, rough: Course | None = None) -> Course | None:
    """As far each way as the two stay in touch, and about as far as a `rough` one went. None if they do not touch."""
    unit, far = encounter.size / encounter.arm, encounter.far / (2 if encounter.leader.turn else 1)
    low, high, _ = encounter.bounds(0.0, 0.0)
    is_guided, sense = high - low < TIGHT * unit, 1 if -low <= high else -1
    if not (is_guided or min(-low, high) < (np.inf if must_touch else TOUCHING * unit)):
        return None
    start = 0.0 if is_guided else low if sense > 0 else high
    ends = (
        np.clip(rough.values[[0, -1]] + np.array([-0.1, 0.1]) * np.ptp(rough.values), -far, far)
        if rough
        else (-far, far)
    )
    counts = (max(round(2 * steps * abs(end) / np.ptp(ends)), 2) for end in ends)
    found = Channel.then(
        *(encounter.channel(end, n, (0.0, start), sense * (not is_guided)) for end, n in zip(ends, counts, strict=True))
    )
    values, path = found.values, _midway(found, None) if is_guided else found.low if sense > 0 else found.high
    if len(values) < (5 if rough else 3) or np.ptp(path) < 2 * _LEAST_STROKE * unit:
        return None
    return Course(values, path, repeats=False, is_sprung=not is_guided, gap=start)


def cut_to(course: Course, low: float, high: float) -> Course:
    kept = (course.values >= low) & (course.values <= high)
    return replace(course, values=course.values[kept], path=course.path[kept])


def smooth_table(course: Course, unit: float) -> Table:
    """A spline that leaves out the mesh's facets, so that speeds and accelerations are those of the faces."""
    from scipy.interpolate import splev, splrep

    values, path = course.values, course.path - np.interp(0.0, course.values, course.path)
    rate, noise = (path[-1] - path[0]) / np.ptp(values), _NOISE * unit
    rest = path - rate * (values - values[0])
    if np.ptp(rest) < (TIGHT if course.repeats else 4 * _NOISE) * unit and abs(rate) * np.ptp(values) > 5 * np.ptp(
        rest
    ):
        return (float(values[0]), float(path[0])), (float(values[-1]), float(path[-1]))
    rest[-1] = rest[0]
    with warnings.catch_warnings():
        # It says so when it stops a little short of the smoothness that was asked for.
        warnings.simplefilter("ignore", RuntimeWarning)
        spline = splrep(values, rest, s=len(values) * (noise / 2) ** 2, per=course.repeats)
    knots = np.unique(np.clip(spline[0], values[0], values[-1]))
    rows = knots, splev(knots, spline) + rate * (knots - values[0]), splev(knots, spline, 1) + rate
    return tuple(map(tuple, np.transpose(rows).tolist()))
