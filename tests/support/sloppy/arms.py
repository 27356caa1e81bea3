"""Serial arms. Each hinge is built at the origin of a frame, about z, with its parent's bar along -x."""

from machines import box, made, rod
from sloppy.drawing import frame, hexagon


def fork(drawing, parent, child, at, width):
    """Returns, as every hinge does, how far along its axis the middle of the child's bar lies."""
    half, pin = width / 2 + drawing.gap, drawing.between(0.12, 0.22) * width
    reach = half + width / 4
    drawing.cut(
        parent,
        box(-0.95 * width, width, -width, width, -half, half),
        rod(pin + drawing.play, 0, 0, -width, width),
        at=at,
    )
    drawing.add(
        parent, box(-1.4 * width, 0, -width / 2, width / 2, -reach, reach), rod(width / 2, 0, 0, -reach, reach), at=at
    )
    has_bush = drawing.chance(0.3)
    drawing.cut(child, rod(1.5 * pin if has_bush else pin + drawing.play, 0, 0, -width, width), at=at)
    if has_bush and drawing.chance(0.7):
        drawing.new("Bush", made(rod(1.5 * pin, 0, 0, -width / 2, width / 2), less=[rod(pin, 0, 0, -width, width)]), at)
    if drawing.has_pins:
        head = [rod(1.6 * pin, 0, 0, reach, reach + pin)] * drawing.chance(0.5)
        drawing.new("Pin", made(rod(pin, 0, 0, -reach - drawing.random.choice([0, 2]), reach), *head), at)
    return 0


def peg(drawing, parent, child, at, width):
    radius, top = drawing.between(0.15, 0.22) * width, 1.5 * width + drawing.gap
    has_bearing = drawing.chance(0.4)
    drawing.add(parent, rod(width / 2, 0, 0, -width / 2, width / 2), rod(radius, 0, 0, 0, top), at=at)
    drawing.cut(child, rod(1.9 * radius if has_bearing else radius + drawing.play, 0, 0, 0, top + 1), at=at)
    for z in (top - width, top - width / 3) if has_bearing and drawing.has_pins else ():
        drawing.new("Bearing", made(rod(1.9 * radius, 0, 0, z, z + width / 3), less=[rod(radius, 0, 0, 0, top)]), at)
    return width + drawing.gap


def bolt(drawing, parent, child, at, width):
    radius, low, top = drawing.between(0.12, 0.2) * width, -width / 2, 1.5 * width + drawing.gap
    drawing.add(parent, rod(width / 2, 0, 0, low, -low), at=at)
    for name in (parent, child):
        drawing.cut(name, rod(radius + drawing.play, 0, 0, low, top), at=at)
    if drawing.has_pins:
        shank = rod(radius, 0, 0, low - 3 * radius, top)
        drawing.new("Bolt", made(shank, hexagon(1.9 * radius, top, top + 1.3 * radius)), at)
        drawing.new("Nut", made(hexagon(1.9 * radius, low - 1.6 * radius, low), less=[shank]), at)
    if drawing.has_pins and drawing.gap:
        drawing.new("Washer", made(rod(2.2 * radius, 0, 0, -low, -low + drawing.gap), less=[shank]), at)
    return width + drawing.gap


def servo(drawing, parent, child, at, width):
    low, top, horn = width / 2, 1.8 * width, 0.42 * width
    case = drawing.new("Servo", box(-1.6 * width, width / 2, -width / 2, width / 2, low, top), at)
    drawing.add(case, box(-2.1 * width, -width, -width / 2, width / 2, low, low + 3), at=at)
    drawing.screw_together([parent, case], [(-1.85 * width, y * width) for y in (-0.25, 0.25)], -low, low + 3, at, 1.2)
    disc, shaft = rod(horn, 0, 0, top + 2, top + 5), rod(horn / 3, 0, 0, top, top + 4)
    holder = case if drawing.chance(0.5) else drawing.new("Horn", made(disc, less=[shaft]), at)
    drawing.add(case, shaft, *[disc] * (holder == case), at=at)
    circle = [(0.7 * horn * x, 0.7 * horn * y) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    drawing.screw_together([holder, child], circle, top + 2, top + 5 + width, at, 0.8)
    return top + 5 + width / 2


def stepper(drawing, parent, child, at, width):
    low, side, shaft = -width / 2, 0.9 * width, 0.12 * width

    def flatted(play):
        return made(
            rod(shaft + play, 0, 0, low, 1.6 * width + 3), less=[box(0.8 * shaft + play, width, -9, 9, -low, 99)]
        )

    motor = drawing.new(
        "Motor",
        made(box(-side, side, -side, side, low - 1.7 * width, low), rod(side / 2, 0, 0, low, low + 2), flatted(0)),
        at,
    )
    drawing.add(parent, box(-side, side, -side, side, low, -low), at=at)
    drawing.cut(parent, rod(side / 2 + max(drawing.play, 0), 0, 0, low, -low), at=at)
    corners = [(0.74 * side * x, 0.74 * side * y) for x in (-1, 1) for y in (-1, 1)]
    drawing.screw_together([parent, motor], corners, low - 4, -low, at)
    drawing.cut(child, flatted(max(drawing.play, 0)) if drawing.chance(0.6) else rod(shaft, 0, 0, low, 99), at=at)
    return width + 3


def arm(drawing):
    width = drawing.between(16, 30)
    styles = drawing.random.sample([fork, fork, peg, bolt, servo, stepper], 2)
    drawing.add(
        "Base", box(-3 * width, 3 * width, -3 * width, 3 * width, -width / 2, 0), rod(1.3 * width, 0, 0, 0, width)
    )
    drawing.cut("Base", *(rod(2.5, x * width, y * width, -width, 0) for x in (-2.5, 2.5) for y in (-2.5, 2.5)))
    drawing.clutter("Base", frame(2.1 * width), 0.5 * width)
    drawing.add("Link0", rod(1.3 * width, 0, 0, width + drawing.gap, 1.5 * width))
    if drawing.chance(0.75):
        drawing.add("Link0", rod(0.7 * width, 0, 0, 0.3 * width, 1.2 * width))
        drawing.cut("Base", rod(0.7 * width + drawing.play, 0, 0, 0.3 * width, width))
    drawing.joint(frame())
    start = frame(z=1.4 * width, degrees=drawing.angle(180)) * frame(about=(0, 1, 0), degrees=-90)
    for number in range(count := drawing.random.randint(2, 4)):
        name, length = f"Link{number}", drawing.between(5, 8) * width
        name = _bar(drawing, name, start, length, width)
        if number < count - 1:
            at = start * frame(length, about=(1, 0, 0), degrees=drawing.random.choice([0, 0, 90]))
            offset = drawing.random.choice(styles)(drawing, name, f"Link{number + 1}", at, width)
            drawing.joint(at)
            start = at * frame(z=offset, degrees=drawing.angle(70))
            drawing.add(f"Link{number + 1}", rod(width / 2, 0, 0, -width / 2, width / 2), at=start)


def _bar(drawing, name, start, length, width):
    """Perhaps in two halves that are screwed together. Returns the part at its far end."""
    half, middle = width / 2, 0.35 * length
    drawing.clutter(name, start * frame(middle, half, about=(1, 0, 0), degrees=-90), 0.3 * width) if drawing.chance(
        0.3
    ) else None
    if drawing.chance(0.7):
        drawing.add(name, box(0, length, -half, half, -half, half), at=start)
        return name
    drawing.add(
        name, box(0, middle - width, -half, half, -half, half), box(0, middle + width, -half, half, -half, 0), at=start
    )
    far = drawing.new("Extension", box(middle - width, length, -half, half, 0, half), start)
    drawing.add(far, box(middle + width, length, -half, half, -half, half), at=start)
    drawing.screw_together([name, far], [(middle - half, 0), (middle + half, 0)], -half, half, start, 2, has_nuts=True)
    return far
