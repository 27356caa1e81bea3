"""A robot's meshes, and writing them with it: whole or not at all, and over nothing that is not ours.

A mesh is named after its content, so the new ones stand beside the old until the robot file has changed over.
"""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.export.robot.markup import Names, safe_name
from kinjoint.formats.files import replacing, together, write_text
from kinjoint.geometry.transforms import Array, norm
from kinjoint.geometry.triangles import area_vectors

# MuJoCo reads no STL file with more.
_MOST_TRIANGLES = 200_000
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


class Meshes:
    """Collects the binary STL files for the robot file at `path`."""

    def __init__(self, path: Path) -> None:
        self._path, self._names = path, Names()
        self._folder = path.with_name(f"{safe_name(path.stem, 'robot')}_{path.suffix[1:].lower()}_meshes")
        # Two robot files may come to share a folder, so each mesh says whose it is.
        self._header = f"KinJoint mesh in metres, for {_digest(os.fsencode(path.name))}".encode().ljust(80)
        self._files: dict[Path, bytes] = {}

    def add(self, corners: Array, *names: str) -> dict[str, str]:
        """The name and the relative path of each file that these triangles take."""
        corners = corners[norm(area_vectors(corners)) > 0]
        added = {}
        for chunk in np.array_split(corners, -(-len(corners) // _MOST_TRIANGLES)) if len(corners) else ():
            facets, areas = np.zeros(len(chunk), _FACET), area_vectors(chunk)
            facets["normal"], facets["corners"] = areas / norm(areas)[:, None], chunk
            data = self._header + len(chunk).to_bytes(4, "little") + facets.tobytes()
            name = self._names.new(*names)
            file = self._folder / f"{name}-{_digest(data)}.stl"
            self._files[file], added[name] = data, f"{self._folder.name}/{file.name}"
        return added

    def write_with(self, text: str) -> None:
        """Write the meshes and then the robot file, and remove the meshes that only its last version used."""
        made: list[Path] = []
        try:
            self._refuse_foreign_files()
            if self._files and not self._folder.is_dir():
                self._folder.mkdir()
                made.append(self._folder)
            with together():
                for file in (file for file in self._files if not file.exists()):
                    made.append(file)
                    with replacing(file) as draft:
                        draft.write_bytes(self._files[file])
                write_text(self._path, text)
            made.clear()
        except OSError as error:
            place = error.filename or self._path
            raise KinJointError(f"Cannot write {place}: {error.strerror or error}. Choose another place.") from error
        finally:
            for path in reversed(made):
                with suppress(OSError):
                    path.rmdir() if path == self._folder else path.unlink()
        with suppress(OSError):
            for file in self._folder.glob("*.stl"):
                if file not in self._files and self._is_ours(file):
                    file.unlink()

    def _refuse_foreign_files(self) -> None:
        if self._path.is_file() and (old := self._path.read_bytes()) and not re.search(rb"<(robot|mujoco)\b", old):
            raise KinJointError(f"{self._path} exists and holds no robot. Choose another name, or delete it.")
        for file, data in self._files.items():
            if file.exists() and file.read_bytes() != data:
                raise KinJointError(f"{file} has been changed since it was exported. Move it, or choose another name.")

    def _is_ours(self, file: Path) -> bool:
        data = file.read_bytes()
        return data.startswith(self._header) and file.stem.endswith(f"-{_digest(data)}")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]
