"""A named point as people type it."""

from __future__ import annotations

from kinjoint.errors import KinJointError
from kinjoint.geometry.quantities import quantity
from kinjoint.geometry.transforms import Vector, as_vector


def parse_point(text: str) -> tuple[str, str, Vector]:
    """NAME=PART@X,Y,Z. With decimal commas, semicolons part the three.

    >>> parse_point("tip=Arm 2@1cm;2,5;0")
    ('tip', 'Arm 2', (10.0, 2.5, 0.0))
    """
    (name, _, rest), where = text.partition("="), f"'{text[:80]}'"
    part, _, values = rest.rpartition("@")
    cells = values.split(";" if ";" in values else ",")
    if not name.strip() or not part.strip() or len(cells) != 3:
        raise KinJointError(f"Cannot read the point {where}. Write it like tip=Arm@120,0,35.")
    return name.strip(), part.strip(), as_vector([quantity(cell, "length", where) for cell in cells])
