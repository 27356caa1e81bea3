"""Bodies that a mechanism needs and that nobody drew. No object of a document stands for them."""

from __future__ import annotations

IMPLIED_FRAME = "Implied.Frame"
LAYSHAFT = ".Layshaft"


def is_undrawn(body_id: str) -> bool:
    return body_id == IMPLIED_FRAME or body_id.endswith(LAYSHAFT)
