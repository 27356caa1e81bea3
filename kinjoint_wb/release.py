"""Which FreeCAD is running, and which saved a document."""

from __future__ import annotations

import re

Release = tuple[int, ...]
# Ondsel's builds were numbered by the year, and made from FreeCAD's source before 1.0. FreeCAD's own years are short.
_FIRST_LONG_YEAR = 2000


def release_of(version: str) -> Release:
    """From a document's ProgramVersion. Empty if that holds no number.

    >>> release_of("1.1R44227 (Git)"), release_of("2024.1R35694 (Git)"), release_of("26.3R20260916")
    ((1, 1), (0, 22), (26, 3))
    """
    release = tuple(int(number) for number in re.findall(r"\d{1,9}", version)[:2])
    return (0, 22) if release >= (_FIRST_LONG_YEAR,) else release


def running_release() -> Release:
    import FreeCAD

    return release_of(".".join(FreeCAD.Version()[:2]))


def has_assemblies() -> bool:
    return running_release() >= (0, 22)


def named(release: Release) -> str:
    return ".".join(map(str, release))


def newer_release(version: str) -> str:
    """The release that saved a document, if it is later than the running one; else empty."""
    return named(saved) if (saved := release_of(version)) > running_release() else ""
