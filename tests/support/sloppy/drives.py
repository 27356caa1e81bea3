"""Gear trains and linear stages."""

from machines import box, gear, made, rod
from sloppy.drawing import frame


def gear_train(drawing):
    module, x, places = drawing.random.choice([1.5, 2, 2.5]), 0, [0]
    has_frame, has_shafts, bore = drawing.chance(0.7), drawing.has_pins, 3 + max(drawing.play, 0)
    for stage in range(stages := drawing.random.randint(1, 2)):
        small, large = drawing.random.randint(11, 18), drawing.random.randint(22, 40)
        drawing.add(f"Gear{stage}", gear(small, x, 0, module, bore), at=frame(z=6 * stage))
        x += module * (small + large) / 2
        drawing.add(
            f"Gear{stage + 1}",
            gear(large, x, drawing.random.choice([0.5, 0.2, 0]), module, bore),
            at=frame(z=6 * stage),
        )
        places.append(x)
    low, top = -1 - drawing.gap, 6 * stages + 1
    plates = [("Frame", low - 5, low), ("Cover", top, top + 5)][: has_frame * drawing.random.randint(1, 2)]
    for name, z0, z1 in plates:
        drawing.add(name, box(-45, x + 75, -65, 65, z0, z1))
        drawing.cut(name, *(rod(3 + drawing.play, place, 0, z0, z1) for place in places))
    if len(plates) == 2:
        corners = [(a, b) for a in (-37, x + 67) for b in (-57, 57)]
        posts = [drawing.new("Spacer", rod(4, *corner, low, top)) for corner in corners]
        for post, corner in zip(posts, corners, strict=True):
            drawing.screw_together(["Frame", "Cover", post], [corner], low - 5, top + 5, radius=2, has_nuts=True)
    for place in places:
        drawing.joint(frame(place), freedoms=0)
        if has_shafts:
            drawing.new("Shaft", rod(3, place, 0, low - 5, top + 5))
    drawing.mobility = 1


def stage(drawing):
    """Along z, on rods or on a rail; perhaps with a motor and a plain rod for a lead screw."""
    length, long = drawing.between(180, 400), drawing.between(30, 50)
    start = drawing.random.choice([12, drawing.between(30, length - long - 30)])
    drawing.add("Base", box(-50, 50, -28, -20, 0, length))
    drawing.add("Carriage", box(-40, 40, -12, 14, start, start + long))
    ends = []
    for z in (0, length - 12):
        ends.append("Base" if drawing.chance(0.4) else drawing.new("End", box(-45, 45, -20, 24, z, z + 12)))
        drawing.add(ends[-1], box(-45, 45, -20, 24, z, z + 12))
        if ends[-1] != "Base":
            drawing.screw_together(
                ["Base", ends[-1]], [(-38, 0), (38, 0)], 8, 28, frame(z=z + 6, about=(1, 0, 0), degrees=90), 2
            )
    (_rods if drawing.chance(0.6) else _rail)(drawing, ends, length, start, long)
    drawing.clutter("Carriage", frame(0, 14, start + long / 2, about=(1, 0, 0), degrees=-90), 12)
    drawing.joint(frame(), slides=True)
    if drawing.chance(0.5):
        motor = drawing.new("Motor", made(box(-21, 21, -19, 23, -38, 0), rod(11, 0, 2, 0, 2), rod(2.5, 0, 2, 0, 8)))
        drawing.cut(ends[0], rod(11, 0, 2, 0, 12))
        drawing.screw_together([ends[0], motor], [(x, 2 + y) for x in (-15.5, 15.5) for y in (-15.5, 15.5)], -4, 12)
        drawing.new("Coupler", made(rod(8, 0, 2, 3, 11.5), less=[rod(2.5, 0, 2, 3, 8), rod(4, 0, 2, 8, 12)]))
        drawing.new("Spindle", rod(4, 0, 2, 8, length))
        for name in ("Carriage", ends[1]):
            drawing.cut(name, rod(4 + max(drawing.play, 0), 0, 2, 12, length))
        drawing.joint(frame(0, 2), freedoms=0)


def _rods(drawing, ends, length, start, long):
    has_bushes = drawing.chance(0.6)
    for x in (-28, 28):
        shaft = rod(4, x, 0, 0, length)
        drawing.new("Rod", shaft)
        for end in dict.fromkeys(ends):
            drawing.cut(end, shaft)
        drawing.cut("Carriage", rod(7.5 if has_bushes else 4 + drawing.play, x, 0, 0, length))
        if has_bushes and drawing.chance(0.9):
            drawing.new("Bush", made(rod(7.5, x, 0, start, start + long), less=[shaft]))


def _rail(drawing, ends, length, start, long):
    def profile(play):
        return made(
            box(-7 - play, 7 + play, -15 - play, -9 + play, 12, length - 12),
            box(-4 - play, 4 + play, -20, -10, 12, length - 12),
        )

    rail = drawing.new("Rail", profile(0))
    places = [(0, z) for z in (30, length / 2, length - 30)]
    drawing.screw_together(["Base", rail], places, 12, 28, frame(about=(1, 0, 0), degrees=90))
    drawing.add("Carriage", box(-16, 16, -19, -12, start, start + long))
    drawing.cut("Carriage", profile(drawing.play))
