"""A driver as people type it."""

from __future__ import annotations

import os
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.driver_table import read_table
from kinjoint.geometry.quantities import Quantity, kind_of, split_quantity
from kinjoint.model.driver import Driver, split_coordinate

_COORDINATES = {"angle": "turn", "length": "slide"}


def parse_drive(text: str, duration: float = 1.0) -> Driver | str:
    """JOINT, JOINT=FROM:TO, JOINT=A:B:C, JOINT=FORMULA or JOINT=TABLE.csv. A bare number is in degrees or mm.

    >>> parse_drive("Knee=0:0.5rev").table
    ((0.0, 0.0), (1.0, 180.0))
    """
    name, equals, course = (part.strip() for part in text.rpartition("="))
    if not equals:
        return text.strip()
    if not course:
        raise KinJointError(f"'{text}' has nothing after its equals sign. Write it like {name}=0:90.")
    joint, coordinate = split_coordinate(name)
    where = f"'{text[:80]}'"
    if course.lower().endswith((".csv", ".tsv", ".txt")):
        # No shell expands the ~ after an equals sign.
        times, values, where = *read_table(Path(os.path.expanduser(course))), course
    elif ":" in course:
        values = [_value(cell, joint, where) for cell in course.split(":")]
        times = [duration * row / (len(values) - 1) for row in range(len(values))]
    elif (held := split_quantity(course, where)) and held.kind in _COORDINATES:
        times, values = [0.0, duration], [held, held]
    else:
        return Driver(joint, course, coordinate=coordinate, degrees=True)
    named = {value.unit for value in values} - {""}
    coordinates = {coordinate, *(_COORDINATES[kind_of(unit)] for unit in named)} - {"auto"}
    if len(coordinates) > 1 or (len(named) > 1 and any(value.number and not value.unit for value in values)):
        raise KinJointError(f"The units in {where} do not agree. Give all values in one unit.")
    # In 1:2in the unit is meant for both.
    scaled = (Quantity(number, unit or min(named, default="")).value for number, unit in values)
    return Driver(joint, "", tuple(zip(times, scaled, strict=True)), min(coordinates, default="auto"), degrees=True)


def _value(cell: str, joint: str, where: str) -> Quantity:
    found = split_quantity(cell, where)
    if found is None or (found.unit and found.kind not in _COORDINATES):
        raise KinJointError(f"Cannot read '{cell[:60]}' in {where}. Write values like {joint}=0:90, 90deg or 20mm.")
    return found
