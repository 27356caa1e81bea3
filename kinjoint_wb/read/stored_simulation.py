"""The simulation that KinJoint has kept in a document."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from kinjoint import Assembly, Driver
from kinjoint.formats.json_fields import Fields, parse_json
from kinjoint.formats.model_json import DRIVER_KEYS, parse_driver
from kinjoint.model.driver import Timing
from kinjoint_wb.placed import Document
from kinjoint_wb.read.driven_joints import Driven, followed, stored_driven
from kinjoint_wb.stored import with_role


class Stored(NamedTuple):
    drivers: tuple[Driver, ...]
    timing: Timing
    source: str
    ground: tuple[str, ...]
    driven: list[Driven]

    def applied(self, assembly: Assembly) -> Assembly:
        if assembly.source != "contacts":
            return replace(assembly, drivers=self.drivers, timing=self.timing)
        drivers, warnings = followed(assembly, self.drivers, self.driven)
        warnings = list(dict.fromkeys([*assembly.warnings, *warnings]))
        return replace(assembly, drivers=tuple(drivers), timing=self.timing, warnings=tuple(warnings))


def stored_simulation(document: Document) -> Stored | None:
    for obj in with_role(document, "Simulation"):
        drivers = (
            parse_driver(Fields(parse_json(text), f"A driver of '{obj.Label}'", DRIVER_KEYS)) for text in obj.Drivers
        )
        return Stored(
            tuple(drivers),
            Timing(obj.Start, obj.End, obj.Steps),
            obj.Source,
            tuple(obj.Ground),
            stored_driven(document, obj) if obj.Source == "contacts" else [],
        )
    return None
