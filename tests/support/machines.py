"""Solids for the contact tests: each machine is a dict of global shapes by name, its ground first."""

import math

import FreeCAD
import Part
from FreeCAD import Vector

X, Y, Z = Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1)


def box(x0, x1, y0, y1, z0, z1):
    return Part.makeBox(x1 - x0, y1 - y0, z1 - z0, Vector(x0, y0, z0))


def rod(radius, x, y, z0, z1):
    return Part.makeCylinder(radius, z1 - z0, Vector(x, y, z0))


def prism(points, length):
    corners = [Vector(x, y, 0) for x, y in points]
    return Part.Face(Part.makePolygon([*corners, corners[0]])).extrude(Z * length)


def made(*pieces, less=()):
    shape = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    return (shape.cut(list(less)) if less else shape).removeSplitter()


def turned(shape, axis, degrees, about=(0, 0, 0)):
    shape = shape.copy()
    shape.rotate(Vector(*about), axis, degrees)
    return shape


def shifted(shape, x=0, y=0, z=0):
    shape = shape.copy()
    shape.translate(Vector(x, y, z))
    return shape


def link(start, end, z0, z1, width=8):
    a, b = Vector(*start, 0), Vector(*end, 0)
    side = Z.cross(b - a).normalize() * (0.4 * width)
    web = shifted(prism([(p.x, p.y) for p in (a + side, b + side, b - side, a - side)], z1 - z0), z=z0)
    return made(web, rod(width / 2, *start, z0, z1), rod(width / 2, *end, z0, z1))


def document_of(machine):
    document = FreeCAD.newDocument("Machine")
    for name, shape in machine.items():
        document.addObject("Part::Feature", name).Shape = shape
    return document


def arm():
    """A column turns in a base. A square slider runs through its head at 45 degrees, and carries a rotor."""

    def on_slope(shape):
        return shifted(turned(shape, Y, 45), z=60)

    bar = on_slope(box(-4, 4, -4, 4, -30, 40))
    column = made(
        rod(10, 0, 0, 0, 20),
        rod(16, 0, 0, 20, 24),
        rod(5, 0, 0, 24, 55),
        on_slope(box(-9, 9, -9, 9, -8, 8)),
        less=[bar],
    )
    spindle = on_slope(made(rod(2, 0, 0, 28, 40), rod(3, 0, 0, 25, 28)))
    return {
        "Base": made(box(-40, 40, -40, 40, -5, 20), less=[rod(10, 0, 0, 0, 20)]),
        "Column": column,
        "Slider": made(bar, less=[spindle]),
        "Rotor": made(spindle, on_slope(box(-3, 22, -3, 3, 40, 43))),
    }


def four_bar():
    """A square of bars 39 long. The ground and the coupler have capped pins through the two cranks."""
    corners = [(0, 0), (39, 0), (39, 39), (0, 39)]

    def pinned(start, end):
        return made(
            link(start, end, 0, 3), *(piece for at in (start, end) for piece in (rod(2, *at, 3, 6), rod(3, *at, 6, 7)))
        )

    def drilled(start, end):
        return made(link(start, end, 3, 6), less=[rod(2, *at, 3, 6) for at in (start, end)])

    a, b, c, d = corners
    return {"Ground": pinned(a, b), "Left": drilled(a, d), "Coupler": pinned(d, c), "Right": drilled(b, c)}


def bearing(degrees):
    """A shaft along Z, in a bearing that wraps this far round it and opens towards +Y."""
    top = 10 * math.sin(math.radians(degrees - 180) / 2)
    return {"Block": made(box(-30, 30, -25, top, 0, 20), less=[rod(10, 0, 0, 0, 20)]), "Shaft": rod(10, 0, 0, -10, 30)}


def end_stop():
    tunnel = box(0, 100, -5, 5, -4, 4)
    return {"Tunnel": made(box(-5, 100, -10, 10, -10, 10), less=[tunnel]), "Slider": box(0, 20, -5, 5, -4, 4)}


def ball_and_socket():
    ball = Part.makeSphere(10)
    return {"Socket": made(box(-20, 20, -20, 20, -20, 5), less=[ball]), "Ball": made(ball, rod(3, 0, 0, 0, 60))}


def dovetail():
    tail = [(-10, 0), (10, 0), (6, 8), (-6, 8)]
    rail = made(box(-25, 25, -15, 8, 0, 120), less=[prism(tail, 120)])
    return {"Rail": rail, "Saddle": shifted(made(prism(tail, 30), box(-6, 6, 8, 20, 0, 30)), z=40)}


def keyed_shaft(length=150):
    shaft = made(rod(8, 0, 0, 0, length), box(-2, 2, 0, 10, 0, length))
    return {"Shaft": shaft, "Hub": made(box(-14, 14, -14, 30, 5, 20), less=[shaft])}


def cone_seat():
    cone = Part.makeCone(5, 12, 20)
    return {
        "Seat": made(box(-25, 25, -25, 25, 0, 20), less=[cone]),
        "Plug": made(cone, box(-2, 30, -2, 2, 21, 25), rod(2, 0, 0, 20, 21)),
    }


def hinge(pin=None, hole=4.0, gap=0.0):
    """A lever on a plate, both drilled at the origin; with a headed pin of this radius, or with none."""
    parts = {
        "Plate": made(box(-60, 60, -40, 40, 0, 8), less=[rod(hole, 0, 0, 0, 8)]),
        "Lever": made(link((0, 0), (90, 0), 8 + gap, 14 + gap, 16), less=[rod(hole, 0, 0, 0, 40)]),
    }
    return (
        parts
        if pin is None
        else {**parts, "Bolt": made(rod(pin, 0, 0, -6, 14 + gap), rod(7, 0, 0, 14 + gap, 18 + gap))}
    )


def gear(teeth, x, phase=0.0, module=2.0, bore=3.0):
    """Straight-sided teeth, thin enough to clear those of a mate."""
    radius, points = module * teeth / 2, []
    for tooth in range(teeth):
        for share, reach in ((-0.3, -1.25), (-0.1, 1), (0.1, 1), (0.3, -1.25)):
            angle = math.tau * (tooth + share + phase) / teeth
            points.append(
                (x + (radius + module * reach) * math.cos(angle), (radius + module * reach) * math.sin(angle))
            )
    return made(prism(points, 6), less=[rod(bore, x, 0, 0, 6)])
