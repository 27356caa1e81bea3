"""Take an exchange file out of its gzip or zip wrapping. A .stpZ may be either, and a .step is sometimes one too."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from pathlib import Path
from typing import IO

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint_wb.file_kinds import cad_kind

_MEGABYTE = 10**6


def unpacked(data: bytes, path: Path) -> bytes:
    """`data` itself if it is not packed."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), path)
        if data.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return _within_limit(archive.open(_sole_file(archive, path)), path)
    # The last two are for a password, and a packing method that Python does not know.
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
        raise KinJointError(f"{path} cannot be unpacked: it is damaged or cut off. Export it again.") from error
    return data


def _sole_file(archive: zipfile.ZipFile, path: Path) -> str:
    names = [name for name in archive.namelist() if not name.endswith("/") and not Path(name).name.startswith(".")]
    if len(names := [name for name in names if cad_kind(Path(name))] or names) != 1:
        raise KinJointError(f"{path} holds {len(names)} files. Unpack it, and give the one with the assembly.")
    return names[0]


def _within_limit(stream: IO[bytes] | gzip.GzipFile, path: Path) -> bytes:
    """A small file can unpack to any size."""
    pieces: list[bytes] = []
    with stream:
        while piece := stream.read(_MEGABYTE):
            require_within_limit("megabytes", len(pieces), str(path))
            pieces.append(piece)
    return b"".join(pieces)
