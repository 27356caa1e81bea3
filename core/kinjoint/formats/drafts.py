"""Files are drafted in a hidden folder beside their place, and moved there when all of them are whole."""

from __future__ import annotations

import os
import secrets
import shutil
import subprocess
import time
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path

_PREFIX, _DRAFT, _READY = ".kinjoint-", ".draft", ".ready"
_ABANDONED_SECONDS = 24 * 3600
# Its input closes when we die, however we die. It then drops the drafts, or finishes moving them.
# It runs in the background so as to be no descendant of ours, for those are often killed with us.
_JANITOR = """exec 3<&0; (read line <&3
if cd "$1"; then for name in * .[!.]* ..?*; do
    if [ -f "$name" ]; then mv -f -- "$name" ..; elif [ -d "$name" ]; then rm -f -- "../$name"; fi
done; cd /; fi
rm -rf -- "$0" "$1") &"""


class Drafts:
    """For one folder. Among the drafts, an empty folder stands for a file that is to be deleted."""

    def __init__(self, folder: Path, cleanup: ExitStack) -> None:
        _remove_abandoned(folder)
        self._folder = folder
        # Not mkdtemp: on Windows a file keeps the rights of the folder that it was made in, and those would be private.
        self.path = folder / f"{_PREFIX}{secrets.token_hex(6)}{_DRAFT}"
        self.path.mkdir()
        self._ready = self.path.with_suffix(_READY)
        # Windows has no such shell. There, what a killed run leaves is removed by a later one.
        with suppress(OSError):
            janitor = subprocess.Popen(
                ["/bin/sh", "-c", _JANITOR, self.path, self._ready],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            assert janitor.stdin
            cleanup.callback(janitor.stdin.close)
            janitor.wait()
        cleanup.callback(shutil.rmtree, self.path, ignore_errors=True)

    def seal(self) -> None:
        """From here on the files arrive even if we are stopped."""
        self.path.rename(self._ready)

    def deliver(self) -> None:
        try:
            for draft in list(self._ready.iterdir()):
                place = self._folder / draft.name
                place.unlink(missing_ok=True) if draft.is_dir() else os.replace(draft, place)
        except OSError:
            shutil.rmtree(self._ready, ignore_errors=True)
            raise
        shutil.rmtree(self._ready, ignore_errors=True)


@lru_cache
def _remove_abandoned(folder: Path) -> None:
    """After a power cut, say. Once for each folder, since it may hold very many files."""
    with suppress(OSError):
        for old in folder.glob(f"{_PREFIX}*"):
            if old.suffix in (_DRAFT, _READY) and time.time() - old.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(old, ignore_errors=True)
