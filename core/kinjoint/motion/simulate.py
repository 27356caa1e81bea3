"""Drive an assembly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from kinjoint import words
from kinjoint.errors import KinJointError
from kinjoint.geometry.quantities import LARGEST, optional_quantity
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import Assembly, as_names
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.model.driver import Driver, Timing
from kinjoint.motion.driven_links import DrivenLinks, driven_links
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.motion import Motion, Stop, driver_values
from kinjoint.motion.reach import Reach, reach_of
from kinjoint.motion.reuse import assembled_like, plan_for, with_flipped
from kinjoint.motion.sweep import default_sweep, sweep
from kinjoint.motion.tour import TOUR_STEPS, tour_of
from kinjoint.motion.tracker import Path, Track, Tracker
from kinjoint.motion.travel.overruns import first_overrun
from kinjoint.progress import Progress
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.explain import Explanation


def simulate(
    subject: Analysis | Assembly,
    drivers: Driver | str | Iterable[Driver | str] = (),
    *,
    steps: int | None = None,
    duration: float | str | None = None,
    like: Motion | None = None,
    tour: bool = False,
    branch: int = 1,
    flip: str | Iterable[str] = (),
    progress: Progress | None = None,
) -> Motion:
    """Move an assembly by these drivers, or else by its own, or else by sweeping one joint over its range.

    The name of a joint, in place of a driver, sweeps that joint. A `tour` sweeps each freedom in turn.
    At a dead point or a limit the motion stops, says why, and keeps the frames so far.
    `like` is a motion of the same mechanism with other dimensions: its plan, branches and drivers are used again.
    `flip` names the middle joints of dyads that are to be assembled the other way. Where the saved pose can go
    several ways, `branch` chooses one.

    >>> from kinjoint import example
    >>> motion = simulate(example("jansen"), steps=360)
    >>> motion.trace("foot").shape, motion.stop
    ((361, 3), None)
    """
    duration = optional_quantity(duration, "time", "The duration")
    if like:
        assembled = assembled_like(subject.assembly if isinstance(subject, Analysis) else subject, like._track)
        subject = replace(assembled, drivers=like.drivers, timing=like._timing)
    mechanism = mechanism_of(subject)
    listed = [drivers] if isinstance(drivers, Driver | str) else list(drivers)
    if tour and listed:
        raise KinJointError("A tour chooses its own drivers. Leave out the drivers, or the tour.")
    if not isinstance(branch, Integral):
        raise KinJointError(f"{branch!r} is no branch. Give a whole number, counted from 1.")
    if names := as_names(flip):
        leading = [Driver.between(each, 0, 1) if isinstance(each, str) else each for each in listed]
        leading = leading or list(
            tour_of(mechanism) if tour else mechanism.analysis.assembly.drivers or [default_sweep(mechanism)]
        )
        mechanism = mechanism_of(with_flipped(_linkage(mechanism, leading), names))
    mechanism.progress = progress
    try:
        given = tour_of(mechanism) if tour else tuple(sweep(mechanism, d) if isinstance(d, str) else d for d in listed)
        return _driven(
            mechanism, given, TOUR_STEPS * len(given) if tour and steps is None else steps, duration, like, branch - 1
        )
    finally:
        # Speeds are worked out later, when the listener may be gone.
        mechanism.progress = None


def _driven(
    mechanism: Mechanism,
    given: tuple[Driver, ...],
    steps: int | None,
    duration: float | None,
    like: Motion | None,
    way: int,
) -> Motion:
    assembly = mechanism.analysis.assembly
    chosen = given or assembly.drivers or (default_sweep(mechanism),)
    timing = assembly.timing if assembly.timing and assembly.drivers and not given else _timing_of(chosen)
    timing = replace(
        timing,
        end=timing.end if duration is None else timing.start + duration,
        steps=timing.steps if steps is None else steps,
    )
    linkage, corners = _linkage(mechanism, chosen), [time for driver in chosen for time, _ in driver.table]
    plan = plan_for(linkage, like._track) if like else None
    tracker = Tracker(linkage, corners, plan, is_straight=not any(driver.formula for driver in chosen))
    times = np.linspace(timing.start, timing.end, timing.steps + 1)
    path = _path(tracker.linkage, chosen, timing.start)
    track = tracker.follow(path, times, way)
    stop = _stop(track)
    reached = times[: len(track.frames_at(times))] if stop else times
    if stop and not len(reached):
        raise KinJointError(
            f"The first frame cannot be reached from the saved pose. {stop.message} Start within range."
        )
    undriven = _undriven(track)
    return Motion(
        analysis=mechanism.analysis,
        drivers=chosen,
        time=reached,
        stop=stop,
        undriven=undriven,
        plan=track.plan.texts,
        methods=_methods(track),
        error=track.error,
        warnings=tuple(_warnings(track, undriven)),
        _timing=timing,
        _track=track,
        _follow=lambda moments: tracker.follow(path, moments, way),
    )


def reach(subject: Analysis | Assembly, joint: str, coordinate: str = "auto") -> Reach:
    """How far a joint can be driven each way from the saved pose, and what stops it."""
    return reach_of(mechanism_of(subject), joint, coordinate)


def mechanism_of(subject: Analysis | Assembly) -> Mechanism:
    return Mechanism.of(subject if isinstance(subject, Analysis) else analyze(subject))


def _timing_of(drivers: Sequence[Driver]) -> Timing:
    times = [time for driver in drivers for time, _ in driver.table]
    return Timing(min(times), max(times)) if times else Timing()


def _linkage(mechanism: Mechanism, drivers: Sequence[Driver]) -> DrivenLinks:
    ties = [mechanism.tie_named(driver.joint) for driver in drivers]
    driven = [(tie, mechanism.slides(tie, driver.coordinate)) for tie, driver in zip(ties, drivers, strict=True)]
    keys = [tie.name if tie.acts_as == "slot" else (frozenset(tie.groups), slide) for tie, slide in driven]
    for (tie, _), key in zip(driven, keys, strict=True):
        if keys.count(key) > 1:
            raise KinJointError(f"'{tie.label}' has more than one driver. Keep one.")
    return driven_links(mechanism, driven)


def _path(linkage: DrivenLinks, drivers: Sequence[Driver], start: float) -> Path:
    scales = np.array(
        [
            math.pi / 180 if d.degrees and not drive.slide else 1.0
            for d, drive in zip(drivers, linkage.drivers, strict=True)
        ]
    )

    def values(times: Array) -> Array:
        found = np.column_stack([driver.values(times) for driver in drivers]) * scales
        for row, column in np.argwhere(~(np.abs(found) < LARGEST))[:1].tolist():
            driver = drivers[column]
            raise KinJointError(
                f"'{driver.formula}' has no value at time {times[row]:g}. Correct the driver of '{driver.joint}'."
            )
        return found

    saved = np.array([drive.tie.saved(drive.slide) for drive in linkage.drivers])
    # A pose does not show whole turns, so 350 degrees is reached from -10 with no motion.
    # Limits and couplings do count them.
    if not linkage.counts_turns:
        free = [not drive.slide and drive.tie.turn_limits == NO_LIMITS for drive in linkage.drivers]
        linkage.wound = math.tau * np.round((values(np.array([start]))[0] - saved) / math.tau) * free
        saved += linkage.wound
    return lambda times: values(times) - saved


def _stop(track: Track) -> Stop | None:
    state = track.state
    if state.failure is None:
        return None
    values, where = driver_values(state, max(state.reached - 1, 0))
    opening = "It stops at a dead point" if state.failure.kind == "dead-point" else "It stops"
    return Stop(state.failure.kind, track.last_time, values, f"{opening}, with {where}: {state.failure.reason}.")


def _undriven(track: Track) -> tuple[str, ...]:
    linkage = track.state.linkage
    analysis, group = linkage.mechanism.analysis, linkage.mechanism.group
    if not (track.plan.undriven or linkage.parked):
        return ()
    idle_pairs = {frozenset(group[body] for body in joint.bodies) for joint in analysis.joints if joint.idle}
    if analysis.mobility <= sum(frozenset(drive.tie.groups) not in idle_pairs for drive in linkage.drivers):
        return ()
    parked = {frozenset(drive.tie.groups) for drive in linkage.parked}
    return tuple(
        joint.bodies[1]
        for joint in (freedom.joint for freedom in analysis.freedoms if not freedom.joint.idle)
        if linkage.link[group[joint.bodies[1]]] in track.plan.undriven
        or frozenset(map(group.get, joint.bodies)) in parked
    )


def _methods(track: Track) -> dict[str, str]:
    linkage, iterated = track.state.linkage, track.plan.iterated
    moving = ((body, linkage.link[group]) for body, group in linkage.mechanism.group.items() if group)
    return {body: "Newton's method" if link in iterated else "closed form" for body, link in moving}


def _warnings(track: Track, undriven: tuple[str, ...]) -> Iterable[str]:
    mechanism = track.state.linkage.mechanism
    analysis = mechanism.analysis
    yield from (ignored.message for ignored in analysis.ignored if ignored.reason != "suppressed")
    yield from map(Explanation(analysis).conflict, analysis.conflicts) if analysis.conflicts else ()
    yield from analysis.warnings
    if overrun := first_overrun(track):
        yield overrun.warning
    if undriven:
        names = words.listing([mechanism.labels[body] for body in undriven])
        yield f"No driver holds {names}. Such parts move as little as they can. Add a driver for each freedom."
    if track.ways > 1:
        forks = words.listing([step.name for step in track.plan.forks])
        ways = f"{'two' if track.ways == 2 else track.ways} ways" + f" at {forks}" * bool(forks)
        yield f"The saved pose can go {ways}. Choose one by its branch number, or save it a little further on."
    state = track.state
    if (
        state.failure
        and state.failure.kind == "locked"
        and track.plan.iterated
        and state.travel[max(state.reached - 1, 0)] < 1e-3
    ):
        yield "It may have been saved at a dead point of this driver. Drive another joint, or save it further on."
    if len(track.state.linkage.drivers) > analysis.mobility + analysis.idle and track.state.failure:
        yield f"There are more drivers than freedoms: the mobility is {analysis.mobility}. Remove some."
