"""What the grammars of all commands share."""

from __future__ import annotations

import argparse
import re
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    """Quantities stay text here. Their parser is in the core, which this Python may not be able to import."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Otherwise -10mm would be taken for an option.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())}. See {self.prog} --help.\n")


def add_json(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", metavar="OUT", help="write a JSON object to OUT, or with - to standard output")
