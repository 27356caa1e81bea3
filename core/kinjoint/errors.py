"""The errors that KinJoint raises for input it cannot use."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class KinJointError(Exception):
    """The input or the call cannot be used. The message names the cause and the remedy."""


class UnknownNameError(KinJointError):
    """A name that matches nothing. `valid` holds the names that would."""

    def __init__(self, what: str, name: str, valid: Iterable[str], where: str = "") -> None:
        self.name = name
        self.valid = tuple(dict.fromkeys(valid))
        offered = list(self.valid)
        if len(offered) > 15:
            offered = difflib.get_close_matches(name, offered, n=5, cutoff=0.0)
        remedy = f"Use one of: {', '.join(offered)}." if offered else "There are none."
        prefix = f"{where}: there" if where else "There"
        super().__init__(f"{prefix} is no {what} called '{name}'. {remedy}")
