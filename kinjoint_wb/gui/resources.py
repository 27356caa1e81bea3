"""Icons and translations."""

from __future__ import annotations

from pathlib import Path

import FreeCAD

ROOT = Path(__file__).resolve().parents[2]


def icon(name: str) -> str:
    return str(ROOT / "icons" / f"{name}.svg")


def translate(context: str, text: str) -> str:
    return str(FreeCAD.Qt.translate(context, text))


def QT_TRANSLATE_NOOP(context: str, text: str) -> str:
    """Marks a text that FreeCAD translates later."""
    return text
