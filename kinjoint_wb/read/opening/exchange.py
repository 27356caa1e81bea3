"""Look over a STEP, IGES or BREP file before FreeCAD does, which reads half of a damaged one, or hangs."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint.formats.files import encoding_of, read_bytes
from kinjoint_wb.file_kinds import bare_name, cad_kind
from kinjoint_wb.nesting import inside_out
from kinjoint_wb.read.opening.step_names import in_unicode
from kinjoint_wb.read.opening.unpacking import unpacked

_ENDINGS = {
    "STEP": re.compile(rb"END-ISO-10303-21", re.IGNORECASE),
    "IGES": re.compile(rb"S[ \d]{7}G[ \d]{7}D[ \d]{7}P[ \d]{7}"),
    "BREP": re.compile(rb"\*\s+[-+ie]\d+ \d+\s"),
}
_TEXTS = re.compile(rb"'[^']*'|/\*.*?\*/", re.DOTALL)
_NOT_FINITE = {
    "STEP": re.compile(rb"[(,]\s*[-+]?(?:nan\b|inf\b|infinity\b|1\.#)", re.IGNORECASE),
    "IGES": re.compile(rb"[,\n][-+]?(?:nan|inf|1\.#[a-z]+\d*)\.?[,;]", re.IGNORECASE),
    "BREP": re.compile(rb"\s-?(?:nan|inf)\b"),
}
_USE = re.compile(rb"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\([^#;]*(#\d+)\s*,\s*(#\d+)")


def prepared(path: Path, folder: Path) -> tuple[Path, str]:
    """The file, or a copy in `folder` that FreeCAD can read; and a warning if some of it is missing or guessed."""
    kind, stored = cad_kind(path), read_bytes(path)
    data = unpacked(stored, path)
    if (encoding := encoding_of(data)) != "utf-8-sig":
        data = data.decode(encoding, errors="replace").encode()
    data = data.removeprefix(b"\xef\xbb\xbf")
    # Some transfers fill the last block with zeros. A signature may follow a STEP file's end.
    data = data.rstrip(b"\0")
    if not _ENDINGS[kind].search(data[-65536:]):
        raise KinJointError(f"{path} is no {kind} file, or is cut off. Export it again.")
    bare = _TEXTS.sub(b"", data) if kind == "STEP" else data
    if _NOT_FINITE[kind].search(bare):
        raise KinJointError(f"{path} holds NaN or infinity in place of a number. Repair the part, and export it again.")
    warning = ""
    if kind == "STEP":
        data, guess = in_unicode(data)
        warning = f"{_survey_step(bare, str(path))} {guess}".strip()
    if data == stored and str(path).isprintable() and path.suffix.lower() not in (".gz", ".stpz"):
        return path, warning
    (copy := folder / f"{bare_name(path).encode(errors='replace').decode()}.{kind.lower()}").write_bytes(data)
    return copy, warning


def _survey_step(bare: bytes, subject: str) -> str:
    require_within_limit("faces", bare.count(b"ADVANCED_FACE"), subject)
    uses: dict[bytes, list[bytes]] = defaultdict(list)
    for whole, part in _USE.findall(bare):
        uses[whole].append(part)
    counts: dict[bytes, int] = {}
    for product, parts in inside_out(list(uses), uses.__getitem__, bytes.decode, subject).items():
        counts[product] = sum(counts[part] for part in parts) or 1
        require_within_limit("bodies", counts[product], subject)
    # Some exporters write #0 for nothing.
    missing = {found[1] for found in re.finditer(rb"#0*([1-9]\d*)(?=\s*[,)])", bare)}
    missing.difference_update(found[1] for found in re.finditer(rb"#0*(\d+)\s*=", bare))
    if not missing:
        return ""
    first = min(missing, key=lambda number: (len(number), number)).decode()
    return f"The STEP file refers to entries that it lacks, such as #{first}, so parts may be missing. Export it again."
