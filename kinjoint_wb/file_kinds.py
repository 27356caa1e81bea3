"""Which files need FreeCAD, by their names. This needs only the standard library."""

from __future__ import annotations

from pathlib import Path

_EXCHANGE = {".step": "STEP", ".stp": "STEP", ".iges": "IGES", ".igs": "IGES", ".brep": "BREP", ".brp": "BREP"}
MESHES = ("3MF", "glTF")
_ENDINGS = {
    ".fcstd": "FCStd",
    ".stpz": "STEP",
    ".3mf": "3MF",
    ".gltf": "glTF",
    ".glb": "glTF",
    **_EXCHANGE,
    **{f"{ending}.gz": kind for ending, kind in _EXCHANGE.items()},
}


def _ending(path: Path) -> str:
    return next((ending for ending in _ENDINGS if path.name.lower().endswith(ending)), "")


def cad_kind(path: Path) -> str:
    """FCStd, 3MF or glTF; STEP, IGES or BREP, packed or not; empty for any other file."""
    return _ENDINGS.get(_ending(path), "")


def bare_name(path: Path) -> str:
    """Without its ending, be that one extension or two."""
    return path.name[: -len(_ending(path))] or path.stem
