"""The solids of the vise and the Geneva drive, drawn so that their faces alone give the catalogue's motion."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import Part
from FreeCAD import Vector

from kinjoint.examples.drives import CENTRES, LEAD, OPENING, ROOM, SLOTS
from kinjoint_wb.placed import Shape

_X, _Z = Vector(1, 0, 0), Vector(0, 0, 1)
_PLAY = 0.05


def vise_solids() -> dict[str, Shape]:
    back, core, crest = 10 + ROOM, 4.0, 6.0
    face = back + 24 + OPENING

    def rail(play: float) -> Shape:
        return _made([_box(0, face, 7 + play, -22, -15), _box(0, face, 11 + play, -16 - play, -12 + play)])

    def along(radius: float, start: float, end: float) -> Shape:
        return Part.makeCylinder(radius, end - start, Vector(start, 0, 0), _X)

    blocks = [_box(-8, face + 24, 26, -30, -22), _box(0, 10, 20, -22, 10), _box(face, face + 16, 26, -22, 30)]
    bearings = [along(core + _PLAY, 0, face + 16), along(8.2, 7, 10)]
    turns = int((face - 12) / LEAD)
    thread = _thread(core + 0.5, crest, turns)
    thread.rotate(Vector(), Vector(0, 1, 0), 90)
    thread.translate(_X * 12)
    bar = Part.makeCylinder(2.5, 50, Vector(-16, -25, 0), Vector(0, 1, 0))
    shaft = _made([along(core, 0, 12), along(8, -22, 0), along(8, 7, 9.8), bar])
    return {
        "Frame": _made([*blocks, rail(0)], bearings),
        "Screw": shaft.fuse([thread, along(core, 12 + turns * LEAD, face + 12)]).Solids[0],
        "Jaw": _made([_box(back, back + 24, 26, -22 + _PLAY, 30)], [rail(_PLAY), along(crest + _PLAY, 0, face)]),
    }


def _thread(root: float, crest: float, turns: int) -> Shape:
    """Along z. A cam that twists as it rises needs no fusing of a ridge to a core, which often fails."""
    radii = root, root, crest, crest
    angles = [math.radians(degrees) for degrees in (-35, 35, 145, 215, 325)]

    def at(side: int, share: float) -> Vector:
        angle = angles[side] + share * (angles[side + 1] - angles[side])
        return Vector(math.cos(angle), math.sin(angle)) * (radii[side] + share * (radii[(side + 1) % 4] - radii[side]))

    section = Part.Wire([Part.Arc(*(at(side, share) for share in (0, 0.5, 1))).toShape() for side in range(4)])
    return Part.Wire(Part.makeLongHelix(LEAD, turns * LEAD, root).Edges).makePipeShell([section], True, True)


def geneva_solids() -> dict[str, Shape]:
    arm, rim = (CENTRES * of(math.pi / SLOTS) for of in (math.sin, math.cos))
    pin, lock = 3.0, 0.75 * arm

    def rod(radius: float, x: float, low: float, high: float) -> Shape:
        return Part.makeCylinder(radius, high - low, Vector(x, 0, low))

    def turned(shape: Shape, stations: float) -> Shape:
        return shape.copy().rotate(Vector(CENTRES, 0, 0), _Z, 360 * stations / SLOTS)

    holes = [rod(4 + _PLAY, x, 0, 12) for x in (0, CENTRES)]
    slot = _made([rod(pin + _PLAY, arm + 1, 5, 12), _box(0, arm + 1, pin + _PLAY, 5, 12)])
    cuts = [turned(slot, n) for n in range(SLOTS)] + [
        turned(rod(lock + _PLAY, 0, 5, 12), n + 0.5) for n in range(SLOTS)
    ]
    disc = _made([rod(lock, 0, 4, 10)], [rod(rim + 2, CENTRES, 4, 10)])
    posts = [rod(4, 0, 0, 12), rod(4, CENTRES, 0, 12), rod(8, CENTRES, 0, 5)]
    return {
        "Frame": _made([_box(-55, CENTRES + 50, 52, -6, 0), *posts]),
        "Crank": _made([rod(arm + 2 * pin, 0, 0, 4), disc, rod(pin, arm, 4, 10)], holes[:1]),
        "Wheel": _made([rod(rim, CENTRES, 5, 10)], [holes[1], *cuts]),
    }


def _box(start: float, end: float, half_width: float, low: float, high: float) -> Shape:
    return Part.makeBox(end - start, 2 * half_width, high - low, Vector(start, -half_width, low))


def _made(pieces: Sequence[Shape], less: Sequence[Shape] = ()) -> Shape:
    shape = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    return (shape.cut(less) if less else shape).removeSplitter().Solids[0]


DRAWN: dict[str, Callable[[], dict[str, Shape]]] = {"vise": vise_solids, "geneva": geneva_solids}
