"""From files and folders to the list of what is checked and what is passed over, in a fixed order."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.formats.files import read_text
from kinjoint.model.assembly import natural_order
from kinjoint_wb.batch.links import Links
from kinjoint_wb.batch.verdict import Job, Verdict, failure
from kinjoint_wb.file_kinds import MESHES, cad_kind

_KINDS = ".FCStd, STEP, IGES, BREP, .asmt or .json"
_BACKUP = re.compile(r"\.(fcbak|fcstd\d+)$", re.IGNORECASE)


def is_checkable(path: Path) -> bool:
    """In a folder, meshes are mostly single parts for a printer."""
    return cad_kind(path) not in ("", *MESHES) or path.suffix.lower() in (".asmt", ".json")


def is_other_json(path: Path) -> bool:
    """A model that is cut off or mistyped is still a model, so that it fails rather than being skipped."""
    if path.suffix.lower() != ".json" or not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    try:
        text = read_text(path)
    except KinJointError:
        text = path.read_bytes().decode("latin-1")
    if '"bodies"' not in text:
        return True
    try:
        data = json.loads(text)
        keys = set(data) if isinstance(data, dict) else set()
    except (ValueError, RecursionError):
        keys = set(re.findall(r'"(\w+)"\s*:', text))
    return not ("bodies" in keys and keys & {"format", "constraints"}) or "mobility" in keys


def find(paths: Sequence[Path], mobility: int | None, outputs: Sequence[Path]) -> list[Job | Verdict]:
    """Each file once, however it was reached. One that needs no opening has its verdict already."""
    named = {os.path.realpath(path) for path in paths}
    # Last run's report would otherwise be counted in this one.
    own = {os.path.realpath(path) for path in outputs}
    found: dict[str, Job | Verdict] = {}
    for top in paths:
        for path, error in _files_of(top):
            if (real := os.path.realpath(path)) in own or isinstance(found.get(real), Job):
                continue
            if error:
                found[real] = failure(str(path), "unreadable", f"Cannot read {path}: {error}.")
            elif real not in named and (reason := _reason_to_skip(path)):
                found.setdefault(real, Verdict(str(path), reason=reason))
            else:
                found[real] = Job(str(path), str(path.absolute()), real in named, mobility)
    _mark_parts(found)
    return list(found.values())


def _files_of(top: Path) -> list[tuple[Path, str]]:
    if os.path.isdir(top):
        if files := list(_walk(top, set())):
            return files
        raise KinJointError(f"The folder {top} holds no {_KINDS} file. Check the path.")
    if not os.path.exists(top):
        raise KinJointError(f"There is no file or folder {top}. Check the path.")
    if not is_checkable(top):
        raise KinJointError(f"Cannot check {top}. Give a folder, or an {_KINDS} file.")
    return [(top, _fault(top))]


def _fault(path: Path) -> str:
    return "" if os.path.isfile(path) else "it is no ordinary file, or is a link to nothing. Restore it, or delete it"


def _walk(folder: Path, seen: set[str]) -> Iterator[tuple[Path, str]]:
    """Links to folders are followed, once. Hidden folders belong to other programs."""
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(folder), key=natural_order)
    except OSError as error:
        yield folder, f"{error.strerror}. Check its permissions"
        return
    for path in (folder / name for name in names):
        if os.path.isdir(path):
            yield from () if path.name.startswith(".") else _walk(path, seen)
        elif _BACKUP.search(path.name):
            yield path, ""
        elif is_checkable(path):
            yield path, "" if path.name.startswith(".") else _fault(path)


def _reason_to_skip(path: Path) -> str:
    if _BACKUP.search(path.name):
        return "a backup"
    if path.name.startswith("."):
        return "a hidden file"
    return "no KinJoint model" if is_other_json(path) else ""


def _mark_parts(found: dict[str, Job | Verdict]) -> None:
    """A file that another places as a part is no mechanism, though it may have several solids."""
    users: dict[str, str] = {}
    plain = []
    for real, job in found.items():
        if isinstance(job, Job) and job.needs_freecad:
            links = Links(Path(job.path))
            for part in links.parts() - {real}:
                users.setdefault(part, job.file)
            if not (job.named or links.is_assembly):
                plain.append((real, job))
    found.update({real: job._replace(linked_by=users[real]) for real, job in plain if real in users})
