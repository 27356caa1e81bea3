"""Numbers as people type them: with a unit or without, with a decimal point or a comma."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import NamedTuple

from kinjoint.errors import KinJointError, UnknownNameError

# No unit makes a mechanism this large, and powers of larger numbers overflow.
LARGEST = 1e15
# The first unit of each kind is the one that a bare number has, and that results are in.
UNITS: dict[str, dict[str, float]] = {
    "length": {"mm": 1, "um": 1e-3, "μm": 1e-3, "cm": 10, "m": 1e3, "in": 25.4, '"': 25.4, "thou": 0.0254, "ft": 304.8},
    "angle": {"deg": 1, "°": 1, "rad": 180 / math.pi, "rev": 360},
    "time": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600},
    "density": {"kg/m3": 1, "g/cm3": 1e3, "kg/mm3": 1e9, "lb/in3": 0.45359237 / 0.0254**3},
    "number": {"": 1, "%": 0.01},
}
# The units that a model may name.
METRES = {unit: UNITS["length"][unit] / 1e3 for unit in ("um", "mm", "cm", "m", "in", "ft")}
_SPELT_OUT = {
    **dict.fromkeys(("degree", "degrees", "degs", "度"), "deg"),
    **dict.fromkeys(("radian", "radians", "rads", "弧度"), "rad"),
    **dict.fromkeys(("revs", "revolutions", "turns"), "rev"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("sec", "secs", "second", "seconds", "秒"), "s"),
    **dict.fromkeys(("msec", "msecs", "millis", "millisecond", "milliseconds", "毫秒"), "ms"),
    **dict.fromkeys(("mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **{
        f"{prefix}{ending}": unit
        for prefix, unit in (("", "m"), ("centi", "cm"), ("milli", "mm"), ("micro", "um"))
        for ending in ("metre", "metres", "meter", "meters")
    },
    "毫米": "mm",
}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)\s*([^\d\s]\S*)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Quantity(NamedTuple):
    """`unit` is a key in UNITS, or empty."""

    number: float
    unit: str

    @property
    def kind(self) -> str:
        return kind_of(self.unit)

    @property
    def value(self) -> float:
        return self.number * UNITS[self.kind][self.unit]


def kind_of(unit: str) -> str:
    """Empty for what is no unit."""
    return next((kind for kind, units in UNITS.items() if unit in units), "")


def require_model_unit(unit: str | None) -> None:
    if unit is not None and unit not in METRES:
        raise UnknownNameError("unit", unit, METRES)


def plain_unit(text: str) -> str:
    unit = unicodedata.normalize("NFKC", text.replace("º", "°")).strip().lower().replace("^", "")
    return _SPELT_OUT.get(unit, unit)


def split_quantity(text: str, where: str, decimal_comma: bool = False) -> Quantity | None:
    """None if it is no finite number with a known unit. 1,000 is refused unless commas are known to mark decimals."""
    match = _QUANTITY.fullmatch(text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    if not match or not kind_of(unit := plain_unit(match[2] or "")):
        return None
    if not decimal_comma and _THOUSANDS.fullmatch(match[1]):
        raise KinJointError(
            f"{where}: the comma in '{match[1]}' could mark thousands or decimals. Use a point, or neither."
        )
    found = Quantity(float(match[1].replace(",", ".")), unit)
    return found if abs(found.value) < LARGEST else None


def quantity(typed: object, kind: str, where: str) -> float:
    """In mm, degrees, seconds or kg/m3. A number will do, and so will a quantity of FreeCAD's.

    >>> quantity("0,5 in", "length", "--pin")
    12.7
    """
    found = split_quantity(str(typed), where)
    if found is None or (found.unit and found.kind != kind):
        units = ", ".join(unit for unit in UNITS[kind] if unit.isascii() and unit not in ("", '"'))
        raise KinJointError(f"{where}: '{str(typed)[:60]}' is no {kind}. Give a number, alone or with one of: {units}.")
    return found.value


def optional_quantity(typed: object, kind: str, where: str) -> float | None:
    return None if typed is None else quantity(typed, kind, where)
