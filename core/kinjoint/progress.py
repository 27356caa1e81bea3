"""Long work reports how far it is, and the listener may stop it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from kinjoint.errors import KinJointError

# Called with what is being done, how much of it is done, and of how much. Any exception stops the work.
Progress = Callable[[str, int, int], None]
_Item = TypeVar("_Item")


class CancelledError(KinJointError):
    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing was changed.")


def reporting(items: Sequence[_Item], stage: str, progress: Progress | None) -> Iterator[_Item]:
    for done, item in enumerate(items):
        if progress:
            progress(stage, done, len(items))
        yield item
