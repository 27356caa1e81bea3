"""The parts of a machine as it is drawn, its true joints, and the faults that any drawing may have."""

import math
from typing import NamedTuple

import numpy as np
from FreeCAD import Matrix, Placement, Rotation, Vector

from machines import box, made, prism, rod, shifted

HERE = Placement()


class Axis(NamedTuple):
    origin: np.ndarray
    direction: np.ndarray
    slides: bool

    def is_that_of(self, kind, origin, direction, size):
        if kind not in ("cylindrical", "helical", "prismatic" if self.slides else "revolute"):
            return False
        off = np.linalg.norm(np.cross(np.subtract(origin, self.origin), self.direction))
        return abs(self.direction @ direction) > 0.9998 and (self.slides or off < size / 300)


class Machine(NamedTuple):
    parts: dict
    mobility: int
    axes: list
    size: float

    def faults(self, mobility, joints):
        """How far the mobility is off, with the number of axes that are missing and of joints that are false."""
        kinds = ("revolute", "prismatic", "cylindrical", "helical")
        moving = [joint for joint in joints if joint.type in kinds and not getattr(joint, "idle", False)]
        on = np.array([[a.is_that_of(j.type, j.origin, j.axis, self.size) for j in moving] for a in self.axes], bool)
        on = on.reshape(len(self.axes), len(moving))
        false = sum(not getattr(joint, "implied", False) and not on[:, n].any() for n, joint in enumerate(moving))
        return abs(mobility - self.mobility) + int((~on.any(axis=1)).sum()) + false


def frame(x=0, y=0, z=0, about=(0, 0, 1), degrees=0):
    return Placement(Vector(x, y, z), Rotation(Vector(*about), degrees))


def put(shape, placement):
    return shape.transformed(placement.toMatrix(), copy=True)


def hexagon(radius, z0, z1):
    corners = [(radius * math.cos(n * math.pi / 3), radius * math.sin(n * math.pi / 3)) for n in range(6)]
    return shifted(prism(corners, z1 - z0), z=z0)


class Drawing:
    """One author's habits hold for the whole machine: the play, and whether screws and pins are drawn."""

    def __init__(self, generator):
        self.random, self.mobility, self.axes = generator, 0, []
        self._solid, self._holes = {}, {}
        self.play = generator.choice([0, 0, 0.05, 0.15, 0.25, -0.05])
        self.gap = generator.choice([0, 0, 0.2, 0.5, 1.5])
        self.has_screws, self.has_pins = self.chance(0.5), self.chance(0.65)

    def chance(self, share):
        return self.random.random() < share

    def between(self, low, high):
        return round(self.random.uniform(low, high), 1)

    def angle(self, most):
        """Half of all joints are saved square."""
        return self.random.choice([0, self.random.uniform(-most, most)])

    def add(self, name, *shapes, at=HERE):
        self._solid.setdefault(name, []).extend(put(shape, at) for shape in shapes)

    def cut(self, name, *shapes, at=HERE):
        self._holes.setdefault(name, []).extend(put(shape, at) for shape in shapes)

    def new(self, stem, shape, at=HERE):
        self.add(name := f"{stem}{len(self._solid)}", shape, at=at)
        return name

    def joint(self, at, slides=False, freedoms=1):
        """Along the z axis of this frame."""
        self.axes.append(Axis(np.array(at.Base), np.array(at.Rotation.multVec(Vector(0, 0, 1))), slides))
        self.mobility += freedoms

    def screw_together(self, names, places, z0, z1, at=HERE, radius=1.5, has_nuts=False):
        for x, y in places:
            for name in names:
                self.cut(name, rod(radius + max(self.play, 0), x, y, z0, z1), at=at)
            if self.has_screws:
                shank = rod(radius, 0, 0, z0 - 2.5 * radius * has_nuts, z1)
                self.new("Screw", made(shank, rod(1.8 * radius, 0, 0, z1, z1 + 1.6 * radius)), at * frame(x, y))
            if self.has_screws and has_nuts:
                self.new("Nut", made(hexagon(2 * radius, z0 - 1.6 * radius, z0), less=[shank]), at * frame(x, y))

    def clutter(self, name, at, room):
        """Something on the part's flat face, which is the xy plane of this frame."""
        kind = self.random.choice(["none", "none", "sensor", "board", "knob", "label"])
        if kind in ("sensor", "label"):
            self.new(
                "Sensor", box(-room / 2, room / 2, -room / 3, room / 3, 0, 0.3 if kind == "label" else room / 2), at
            )
        elif kind == "board":
            board = self.new("Board", box(-room, room, -room / 2, room / 2, 0, 1.6), at)
            self.screw_together([name, board], [(-0.7 * room, 0), (0.7 * room, 0)], -3, 1.6, at, radius=1)
        elif kind == "knob":
            self.cut(name, rod(room / 4, 0, 0, -3, 0), at=at)
            self.new("Plug", made(rod(room / 4, 0, 0, -3, 0), rod(room / 2.5, 0, 0, 0, 2)), at)

    def finished(self):
        """Moved and scaled; perhaps with no names, a solid drawn twice, or one inside out."""
        turn = Rotation(*(self.random.uniform(-180, 180) for _ in "xyz")) if self.chance(0.3) else Rotation()
        pose, scale = (
            Placement(Vector(*(self.between(-200, 200) for _ in "xyz")), turn),
            self.random.choice([1, 1, 1, 0.6, 2.5]),
        )
        shapes = [(name, made(*solid, less=self._holes.get(name, ()))) for name, solid in self._solid.items()]
        shapes += [(f"{name}Copy", shape) for name, shape in shapes[1:2] if self.chance(0.1)]
        is_named, parts, scaling = self.chance(0.5), {}, Matrix()
        scaling.scale(scale, scale, scale)
        for number, (name, shape) in enumerate(shapes):
            shape = shape.transformed(scaling, copy=True) if scale != 1 else shape.copy()
            shape = shape.reversed() if self.chance(0.02) else shape
            shape.Placement = pose * shape.Placement
            parts[name if is_named else f"Part{number}"] = shape
        axes = [
            Axis(
                np.array(pose.multVec(Vector(*axis.origin) * scale)),
                np.array(turn.multVec(Vector(*axis.direction))),
                axis.slides,
            )
            for axis in self.axes
        ]
        return Machine(parts, self.mobility, axes, max(shape.BoundBox.DiagonalLength for shape in parts.values()))
