"""The grammar of `kinjoint check`."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path


def _at_least(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"'{text}' is no whole number of {least} or more")
        return int(text)

    return read


def _path(text: str) -> Path:
    # An unset shell variable would otherwise mean the current folder.
    if not text:
        raise argparse.ArgumentTypeError("an empty name is no file or folder")
    return Path(text)


def add_check(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "paths", nargs="+", type=_path, metavar="FILE|FOLDER", help="a folder is searched with all its subfolders"
    )
    command.add_argument(
        "--mobility", type=_at_least(0), metavar="N", help="expect this mobility, whatever a document has stored"
    )
    command.add_argument("--junit", type=_path, metavar="OUT", help="write a JUnit XML report")
    command.add_argument(
        "--timeout", default="600", metavar="TIME", help="a file that takes longer fails; %(default)s s by default"
    )
    place = command.add_mutually_exclusive_group()
    place.add_argument("--jobs", type=_at_least(1), metavar="N", help="files at a time; one for each core by default")
    place.add_argument("--scheduler", metavar="ADDRESS", help="check on the workers of this Dask scheduler")
