"""Things in which little or nothing moves, though much could."""

from machines import box, made, rod
from sloppy.drawing import frame, hexagon


def case(drawing):
    x, y, z, play = drawing.between(50, 90), drawing.between(35, 60), drawing.between(30, 50), max(drawing.play, 0)
    corners = [(a * (x - 5), b * (y - 5)) for a in (-1, 1) for b in (-1, 1)]
    drawing.add(
        "Case",
        made(box(-x, x, -y, y, 0, z), less=[box(3 - x, x - 3, 3 - y, y - 3, 3, z)]),
        *(rod(4, *at, 0, z) for at in corners),
    )
    drawing.add("Lid", box(-x, x, -y, y, z, z + 3))
    if drawing.chance(0.7):
        drawing.screw_together(["Case", "Lid"], corners, z - 10, z + 3)
    posts = [(a * x / 2, b * y / 2) for a in (-1, 1) for b in (-1, 1)]
    board = drawing.new("Board", box(-0.6 * x, 0.6 * x, -0.65 * y, 0.65 * y, 11, 12.6))
    for place in posts:
        drawing.screw_together(
            ["Case", board, drawing.new("Standoff", hexagon(3, 3, 11), frame(*place))], [place], 0, 12.6
        )
    drawing.clutter(board, frame(z=12.6), 12)
    drawing.clutter("Lid", frame(z=z + 3), 14)
    wall = frame(x - 3, 0, z / 2, about=(0, 1, 0), degrees=90)
    drawing.cut("Case", rod(6 + play, 0, 0, 0, 3), at=wall)
    drawing.new("Socket", made(rod(6, 0, 0, -8, 3), rod(8, 0, 0, 3, 5), less=[rod(3, 0, 0, 0, 5)]), wall)
    if drawing.chance(0.5):
        drawing.add("Case", box(3 - x, 6 - x + 18, -16, 16, 3, 9))
        drawing.cut("Case", box(4 - x - play, 22 - x + play, -13 - play, 13 + play, 4, 9))
        drawing.new("Battery", box(4 - x, 22 - x, -13, 13, 4, 10))


def cart(drawing):
    x, y, radius, axle = (
        drawing.between(60, 110),
        drawing.between(40, 60),
        drawing.between(22, 35),
        drawing.between(3, 5),
    )
    drawing.add("Chassis", made(box(-x, x, -y, y, -12, 12), less=[box(6 - x, x - 6, 6 - y, y - 6, -8, 12)]))
    drawing.clutter("Chassis", frame(z=-8), 20)
    is_stub = drawing.chance(0.5)
    for place in (-0.65 * x, 0.65 * x):
        for side in (-90, 90):
            at = frame(place, about=(1, 0, 0), degrees=side)
            low, top = y + drawing.gap, y + drawing.gap + 14
            wheel = drawing.new(
                "Wheel", made(rod(0.8 * radius, 0, 0, low, top), less=[rod(axle + drawing.play, 0, 0, 0, top)]), at
            )
            tyre = made(rod(radius, 0, 0, low, top), less=[rod(0.8 * radius, 0, 0, 0, top)])
            drawing.new("Tyre", tyre, at) if y > 50 else drawing.add(wheel, tyre, at=at)
            if is_stub:
                drawing.add("Chassis", rod(axle, 0, 0, y - 1, top), at=at)
            else:
                drawing.cut("Chassis", rod(axle, 0, 0, y - 6, y), at=at)
                if drawing.has_pins:
                    drawing.new("Axle", made(rod(axle, 0, 0, y - 8, top), rod(1.7 * axle, 0, 0, top, top + 3)), at)
            drawing.joint(at)
