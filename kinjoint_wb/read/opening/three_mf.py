"""Open a 3MF file with each of its parts as a mesh of its own. FreeCAD would make one mesh of them all."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import Mesh
import numpy as np

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint.formats.files import read_bytes
from kinjoint.geometry.transforms import Array, apply
from kinjoint_wb.placed import Document

_MILLIMETRES = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1e3}
_DEEPEST = 50
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ElementTree.ParseError, LookupError, ValueError)


def insert_3mf(path: Path, document: Document) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            for number, (name, corners) in enumerate(_Package(archive, str(path)).parts(), 1):
                require_within_limit("bodies", number, str(path))
                part = document.addObject("Mesh::Feature", "Mesh")
                part.Mesh, part.Label = Mesh.Mesh(corners.reshape(-1, 3).tolist()), name or part.Label
    except _DAMAGE as error:
        raise KinJointError(f"{path} is no 3MF file, or is damaged. Export it again.") from error


class _Package:
    def __init__(self, archive: zipfile.ZipFile, subject: str) -> None:
        self._archive, self._subject = archive, subject
        self._file = cache(self._parsed)

    def _parsed(self, name: str) -> ElementTree.Element:
        entry = self._archive.getinfo(name.lstrip("/"))
        require_within_limit("megabytes", entry.file_size // 10**6, self._subject)
        return ElementTree.fromstring(self._archive.read(entry))

    def parts(self) -> Iterator[tuple[str, Array]]:
        targets = [
            link.attrib["Target"] for link in self._file("_rels/.rels") if link.get("Type", "").endswith("3dmodel")
        ]
        model = self._file(targets[0])
        scale = np.diag([*[_MILLIMETRES[model.get("unit", "millimeter")]] * 3, 1])
        for item in model.iterfind("{*}build/{*}item"):
            yield from self._placed(item, targets[0], scale, "", 0)

    def _placed(
        self, use: ElementTree.Element, file: str, outer: Array, name: str, depth: int
    ) -> Iterator[tuple[str, Array]]:
        if depth > _DEEPEST:
            raise ValueError("an object holds itself")
        file = next((value for key, value in use.attrib.items() if key.endswith("}path")), file)
        objects = self._file(file).iterfind("{*}resources/{*}object")
        (used,) = (each for each in objects if each.get("id") == use.attrib["objectid"])
        matrix = np.eye(4)
        matrix[:3] = np.array(use.get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split(), dtype=float).reshape(4, 3).T
        matrix, name = outer @ matrix, used.get("name", name)
        for component in used.iterfind("{*}components/{*}component"):
            yield from self._placed(component, file, matrix, name, depth + 1)
        points = [[float(each.attrib[key]) for key in "xyz"] for each in used.iterfind("{*}mesh/{*}vertices/{*}vertex")]
        triangles = used.iterfind("{*}mesh/{*}triangles/{*}triangle")
        if corners := [[int(each.attrib[key]) for key in ("v1", "v2", "v3")] for each in triangles]:
            placed = apply(matrix, np.array(points))[corners]
            if not np.isfinite(placed).all() or np.min(corners) < 0:
                raise ValueError("a corner is nowhere")
            yield name, placed if np.linalg.det(matrix) > 0 else placed[:, ::-1]
