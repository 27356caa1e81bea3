"""A coupling as people type it."""

from __future__ import annotations

import os
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.driver_table import read_joint_table
from kinjoint.geometry.quantities import Quantity, split_quantity
from kinjoint.model.coupling import Coupling
from kinjoint.model.driver import split_coordinate

_COORDINATES = {"angle": "turn", "length": "slide"}


def parse_coupling(leader: str, follower: str, rule: str) -> Coupling:
    """A ratio, A:B for the moves of both, rows A:B;C:D;..., or TABLE.csv. Bare numbers are in degrees or mm.

    >>> parse_coupling("Handle", "Jaw", "1rev:4.5mm")
    Coupling(leader='Handle.turn', follower='Jaw.slide', ratio=0.0125, table=(), degrees=True)
    """
    if rule.strip().lower().endswith((".csv", ".tsv", ".txt")):
        columns = read_joint_table(Path(os.path.expanduser(rule.strip())))
    else:
        rows = [row.split(":") for row in rule.split(";") if row.strip()]
        rows = [["1", *rows[0]]] if len(rows) == 1 and len(rows[0]) == 1 else rows
        cells = [[split_quantity(cell, f"'{rule[:80]}'") for cell in row] for row in rows]
        if not cells or any(len(row) != 2 or not all(_is_a_move(cell) for cell in row) for row in cells):
            raise KinJointError(
                f"Cannot read the coupling '{rule[:80]}'. Write a ratio such as -0.5, the moves of both joints such "
                "as 360:4, rows such as 0:0;90:5;180:0, or the name of a CSV file."
            )
        first, second = ([cell for row in cells if (cell := row[side])] for side in (0, 1))
        columns = first, second
    (leader, leading), (follower, following) = map(_with_unit, (leader, follower), columns)
    if len(leading) > 1:
        return Coupling(leader, follower, table=tuple(zip(leading, following, strict=True)), degrees=True)
    return Coupling(leader, follower, following[0] / leading[0] if leading[0] else 0.0, degrees=True)


def _is_a_move(cell: Quantity | None) -> bool:
    return cell is not None and (not cell.unit or cell.kind in _COORDINATES)


def _with_unit(name: str, cells: list[Quantity]) -> tuple[str, list[float]]:
    """A unit says whether the joint's turn or its slide is meant."""
    joint, coordinate = split_coordinate(name)
    units = {cell.unit for cell in cells} - {""}
    meant = {coordinate, *(_COORDINATES[cell.kind] for cell in cells if cell.unit)} - {"auto"}
    if len(meant) > 1 or (len(units) > 1 and any(cell.number and not cell.unit for cell in cells)):
        raise KinJointError(f"The units of '{name}' in its coupling do not agree. Give all its values in one unit.")
    values = [Quantity(cell.number, cell.unit or min(units, default="")).value for cell in cells]
    return ".".join([joint, *meant]), values
