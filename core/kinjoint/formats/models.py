"""Load and save the model files that need no FreeCAD."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.asmt import parse_asmt
from kinjoint.formats.files import read_text, write_text
from kinjoint.formats.model_json import model_text, parse_model
from kinjoint.model.assembly import Assembly

_PARSERS = {".json": parse_model, ".asmt": parse_asmt}


def load(path: str | os.PathLike[str]) -> Assembly:
    """Read a .json model or an .asmt file."""
    file = Path(path)
    if (parse := _PARSERS.get(file.suffix.lower())) is None:
        raise KinJointError(f"{file} is no .json or .asmt file. Open CAD files in FreeCAD, or use the command line.")
    text = read_text(file)
    try:
        assembly = parse(text)
    except KinJointError as error:
        raise KinJointError(f"{file}: {error}") from error
    return replace(assembly, name=assembly.name or file.stem)


def save(assembly: Assembly, path: str | os.PathLike[str]) -> None:
    """Write a .json model."""
    if Path(path).suffix.lower() != ".json":
        raise KinJointError(f"A model is saved as JSON. End the name '{path}' with .json.")
    write_text(Path(path), model_text(assembly))
