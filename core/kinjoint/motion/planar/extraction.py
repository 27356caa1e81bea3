"""The part of a driven mechanism that is a planar linkage on the ground."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, apply, cross, frame_along, invert, norm
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.gearing import Drive
from kinjoint.motion.kinematic_pairs import KinematicPair
from kinjoint.motion.planar.linkage import Motor, Planar, Slider

# The sine of the lean, and the share of the size, within which axes are parallel and pins are one.
_ALIGNED, _SAME = 1e-7, 1e-7


@dataclass(frozen=True, eq=False)
class Section:
    """`groups` holds the rigid group of each link, and `joints` the ties that it is made of.

    Each of the `motors` moves by its drive, in its sense.
    """

    planar: Planar
    plane: Array
    groups: tuple[int, ...]
    joints: tuple[KinematicPair, ...]
    motors: tuple[tuple[Motor, Drive, float], ...]


def planar_section(linkage: DrivenLinks) -> Section | None:
    """In the plane of the first hinge that is driven on the ground, or else of the first hinge of all."""
    ties, driven = linkage.mechanism.ties, [drive for drive in linkage.drives if 0 in drive.tie.groups]
    hinge = next((tie for tie in (*(drive.tie for drive in driven), *ties) if tie.acts_as == "revolute"), None)
    if hinge is None:
        return None
    plane = frame_along((0, 0, 0), hinge.frames[0, :3, 2])
    driven = [drive for drive in driven if _lies_in(drive.tie, plane)]
    single = (members[0] for members in linkage.members[1:] if len(members) == 1)
    groups = list(dict.fromkeys([0, *(max(drive.tie.groups) for drive in driven), *single]))
    link = {group: number for number, group in enumerate(groups)}
    usable = (t for t in (*ties, *(d.tie for d in driven)) if {*t.groups} <= link.keys() and _lies_in(t, plane))
    joints = list({frozenset(tie.groups): tie for tie in reversed(list(usable))}.values())[::-1]
    if not driven or len(groups) != len(driven) + len({*groups} - {max(d.tie.groups) for d in driven}):
        return None
    planar = _planar(linkage, joints, link, invert(plane))
    motors = tuple(_motor(planar, drive, link, plane) for drive in driven)
    return Section(planar, plane, tuple(groups), tuple(joints), motors)


def _lies_in(tie: KinematicPair, plane: Array) -> bool:
    axis, normal = tie.frames[0, :3, 2], plane[:3, 2]
    lean = {"revolute": norm(cross(axis, normal)), "prismatic": abs(axis @ normal)}.get(tie.acts_as, 1.0)
    return bool(lean < _ALIGNED)


def _planar(linkage: DrivenLinks, joints: list[KinematicPair], link: dict[int, int], into: Array) -> Planar:
    """A link that only slides gets a node where its slide is."""
    spots = [(tie, tie.groups) for tie in joints if tie.acts_as == "revolute"]
    hinged, slides = {group for tie, _ in spots for group in tie.groups}, [t for t in joints if t.acts_as != "revolute"]
    bare = {group: tie for tie in slides for group in tie.groups if group and group not in hinged}
    owned = [*spots, *((tie, (group,)) for group, tie in bare.items())]
    places = apply(into, np.array([tie.frames[0, :3, 3] for tie, _ in owned]))[:, :2] @ (1, 1j)
    same, on = nx.utils.UnionFind(range(len(owned))), defaultdict(list)
    for spot, (_, groups) in enumerate(owned):
        for group in groups:
            on[link[group]].append(spot)
    for own in on.values():
        for first, second in np.argwhere(np.abs(places[own, None] - places[own]) <= _SAME * linkage.size).tolist():
            same.union(own[first], own[second])
    leaders = sorted(map(min, same.to_sets()))
    node = {same[leader]: number for number, leader in enumerate(leaders)}
    links = tuple(tuple(sorted({node[same[spot]] for spot in on[number]})) for number in range(len(link)))
    sliders = []
    for number, tie in enumerate(slides, len(leaders)):
        carrier, rider = sorted(link[group] for group in tie.groups)
        sliders.append(Slider(tie.label, carrier, rider, links[rider][0], number))
    ways = [linkage.size * complex(*(into[:3, :3] @ tie.frames[0, :3, 2])[:2]) for tie in slides]
    names = {f"{owned[spot][0].label}" + "'" * (spot >= len(spots)): node[same[spot]] for spot in range(len(owned))}
    link_names = tuple(linkage.mechanism.names[group] for group in link)
    return Planar(np.r_[places[leaders], ways], links, link_names, tuple(sliders), names, linkage.size)


def _motor(planar: Planar, drive: Drive, link: dict[int, int], plane: Array) -> tuple[Motor, Drive, float]:
    tie, moved = drive.tie, link[max(drive.tie.groups)]
    axis, sense = plane[:3, :3].T @ tie.frames[0, :3, 2], 1 if tie.groups[0] == 0 else -1
    if tie.acts_as == "revolute":
        (pivot, *_) = set(planar.links[0]) & set(planar.links[moved])
        return Motor(tie.label, moved, pivot, False), drive, sense * float(np.sign(axis[2]))
    way = next(slider.direction for slider in planar.sliders if (slider.carrier, slider.rider) == (0, moved))
    return (
        Motor(tie.label, moved, way, True),
        drive,
        sense * float(np.sign((planar.places[way] / complex(*axis[:2])).real)),
    )
