"""Cams and their kin, as solids. Each leader turns about z at the origin."""

import math

import FreeCAD
import numpy as np
import Part

from machines import Z, box, link, made, prism, rod, shifted, turned


def _guided(follower, start):
    """A frame with a post for the cam, and a tunnel along x for the follower's square stem."""
    stem = box(start, start + 70, -4, 4, 1, 9)
    tunnel = made(box(start + 25, start + 50, -9, 9, 0, 13), less=[box(0, 200, -4.05, 4.05, 0.95, 9.05)])
    frame = made(box(-45, start + 60, -45, 45, -6, 0), rod(3, 0, 0, 0, 14), tunnel)
    return {"Frame": frame, "Follower": made(stem, *follower)}


def eccentric(radius, offset):
    """Towards y, so that its follower along x is saved half way."""
    return made(rod(radius, 0, offset, 1, 9), rod(6, 0, 0, 0, 1), less=[rod(3.05, 0, 0, 0, 14)])


def flat_follower(radius, offset, gap=0.0):
    face = radius + gap
    return _guided([box(face, face + 3, -22, 22, 1, 9)], face) | {"Cam": eccentric(radius, offset)}


def roller_follower(radius, offset, roller):
    x = math.sqrt((radius + roller) ** 2 - offset**2)
    fork = [box(x - 4, x + roller + 9, -4, 4, 9.5, 12), box(x + roller + 1, x + roller + 9, -4, 4, 1, 12)]
    machine = _guided([*fork, rod(2, x, 0, 1, 12)], x + roller + 1) | {"Cam": eccentric(radius, offset)}
    return machine | {"Roller": made(rod(roller, x, 0, 1, 9), less=[rod(2.05, x, 0, 0, 12)])}


def rocker(radius, offset, pivot):
    """A lever about (-pivot, radius + 5), whose flat underside lies on the cam. The cam's centre is towards x."""
    hole = rod(3.05, -pivot, radius + 5, 0, 12)
    return {
        "Frame": made(box(-70, 50, -45, 55, -6, 0), rod(3, 0, 0, 0, 10), rod(3, -pivot, radius + 5, 0, 10)),
        "Cam": turned(eccentric(radius, offset), Z, -90),
        "Lever": made(box(-pivot - 6, 35, radius, radius + 10, 0, 8), less=[hole]),
    }


def barrel(radius, slope):
    """A drum with a groove in a tilted plane. A pin in the groove, at x, slides along z."""
    groove = turned(made(rod(40, 0, 0, -2.05, 2.05)), FreeCAD.Vector(1, 0, 0), slope)
    drum = made(rod(radius, 0, 0, -22, 22), less=[made(groove, less=[rod(radius - 4, 0, 0, -30, 30)])])
    ball = Part.makeSphere(2, FreeCAD.Vector(radius - 1.8, 0, 0))
    neck = Part.makeCylinder(1, 8, FreeCAD.Vector(radius - 1.8, 0, 0), FreeCAD.Vector(1, 0, 0))
    rail = box(radius + 8, radius + 16, -4, 4, -40, 40)
    ends = [box(-25, radius + 25, -25, 25, z, z + 8) for z in (-46, 38)]
    runner = made(box(radius + 3, radius + 21, -9, 9, -9, 9), ball, neck)
    return {
        "Frame": made(*ends, rail, less=[rod(4.05, 0, 0, -50, 50)]),
        "Cam": made(drum, rod(4, 0, 0, -50, 50)),
        "Follower": made(runner, less=[box(radius + 7.95, radius + 16.05, -4.05, 4.05, -40, 40)]),
    }


def geneva(slots, centres, phase=0.0):
    """With the crank turned by `phase`: 0 is half way through a step, and half a turn is in the dwell."""
    arm, rim, wheel = centres * math.sin(math.pi / slots), centres * math.cos(math.pi / slots), (centres, 0, 0)
    holes, lock = [rod(3.05, x, 0, 0, 12) for x in (0, centres)], 0.7 * arm
    slot = made(rod(2.55, arm + 1, 0, 5, 12), box(0, arm + 1, -2.55, 2.55, 5, 12))
    cuts = [turned(slot, Z, 360 * n / slots, wheel) for n in range(slots)]
    cuts += [turned(rod(lock + 0.05, 0, 0, 5, 12), Z, 360 * (n + 0.5) / slots, wheel) for n in range(slots)]
    disc = made(rod(lock, 0, 0, 4, 10), less=[rod(rim + 2, centres, 0, 4, 10)])
    crank = made(rod(arm + 5, 0, 0, 0, 4), disc, rod(2.5, arm, 0, 4, 10), less=holes[:1])
    posts = rod(3, 0, 0, 0, 12), rod(3, centres, 0, 0, 12), rod(6, centres, 0, 0, 5)
    return {
        "Frame": made(box(-60, centres + 70, -70, 70, -6, 0), *posts),
        "Crank": turned(crank, Z, math.degrees(phase)),
        "Wheel": turned(
            made(rod(rim, centres, 0, 5, 10), less=[holes[1], *cuts]), Z, math.degrees(geneva_turn(slots, phase)), wheel
        ),
    }


def geneva_turn(slots, crank):
    whole, half = np.round(crank / math.tau), math.pi / 2 - math.pi / slots
    within, share = np.clip(crank - math.tau * whole, -half, half), math.sin(math.pi / slots)
    return -np.arctan2(share * np.sin(within), 1 - share * np.cos(within)) - whole * math.tau / slots


def scroll(jaws, rise):
    """A ring with spiral slots moves jaws along their radii, by `rise` for a radian, as a chuck or an iris does."""
    turns = np.linspace(-0.45, 0.45, 13)
    middle = (35 + rise * turns) * np.exp(1j * turns)
    across = (rise + 1j * (35 + rise * turns)) * np.exp(1j * turns) * 1j
    sides = [
        [FreeCAD.Vector(p.real, p.imag, 8) for p in middle + side * 2.03 * across / abs(across)] for side in (1, -1)
    ]
    walls = [Part.BSplineCurve() for _ in sides]
    for wall, points in zip(walls, sides, strict=True):
        wall.interpolate(points)
    ends = [Part.makeLine(sides[0][end], sides[1][end]) for end in (0, -1)]
    slot = Part.Face(Part.Wire([walls[0].toShape(), ends[1], walls[1].toShape(), ends[0]])).extrude(Z * 4)

    def around(shape):
        return [turned(shape, Z, 360 * n / jaws) for n in range(jaws)]

    def tee(play, start, end):
        return made(box(start, end, -7 - play, 7 + play, -play, 4 + play), box(start, end, -4 - play, 4 + play, 0, 8))

    ring = made(rod(52, 0, 0, 8, 12), shifted(link((0, 0), (-70, 0), 0, 4, 10), z=8))
    machine = {
        "Frame": made(rod(62, 0, 0, -5, 8), rod(5, 0, 0, 8, 14), less=around(tee(0.05, 11, 70))),
        "Ring": made(ring, less=[rod(5.05, 0, 0, 8, 14), *around(slot)]),
    }
    return machine | {f"Jaw{n}": jaw for n, jaw in enumerate(around(made(tee(0, 25, 45), rod(2, 35, 0, 8, 12))))}


def cycloid(pins, ring, throw):
    """A disc with one lobe fewer than there are pins rides on an eccentric."""
    t = np.linspace(0, math.tau, 12 * pins, endpoint=False)
    path = ring * np.exp(1j * t) - throw * np.exp(1j * pins * t)
    outward = ring * np.exp(1j * t) - pins * throw * np.exp(1j * pins * t)
    outline = Part.BSplineCurve()
    points = path - 3.05 * outward / abs(outward) + throw
    outline.interpolate([FreeCAD.Vector(p.real, p.imag, 0) for p in points], PeriodicFlag=True)
    posts = [rod(3, p.real, p.imag, 0, 8) for p in ring * np.exp(1j * math.tau * np.arange(pins) / pins)]
    disc = Part.Face(Part.Wire(outline.toShape())).extrude(Z * 6)
    return {
        "Frame": made(rod(ring + 12, 0, 0, -8, 0), *posts, less=[rod(4.05, 0, 0, -8, 0)]),
        "Input": made(rod(4, 0, 0, -25, 0), rod(9, throw, 0, 0, 6), box(-4, 30, -3, 3, -25, -20)),
        "Disc": made(disc, less=[rod(9.05, throw, 0, 0, 6)]),
    }


def wedge(slope):
    """Two slides at right angles, of which the one along x lifts the other along y."""
    guides = made(box(-90, 90, -16, -10, 0, 8), box(-12, -6.05, 22, 60, 0, 8), box(6.05, 12, 22, 60, 0, 8))
    key = box(-90, 90, -8, -4, 0, 2)
    lid = [box(-12, 12, 22, 60, 8.05, 11), box(-90, 90, -16, -3, 8.05, 11)]
    ramp = made(prism([(-35, -10), (35, -10), (35, 8 + 35 * slope), (-35, 8 - 35 * slope)], 8), less=[key])
    lifter = prism([(-6, 8 - 6 * slope), (6, 8 + 6 * slope), (6, 75), (-6, 75)], 8)
    return {"Frame": made(box(-90, 90, -16, 60, -6, 0), guides, key, *lid), "Wedge": ramp, "Lifter": lifter}
