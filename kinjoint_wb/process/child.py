"""A process that can be given a time limit, and that never outlives us: nor does anything that it starts."""

from __future__ import annotations

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

_QUIET: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# Its input closes when we die, however we die. A thread in the child could not act while FreeCAD hangs.
_GUARD = 'read line; kill -s KILL -- "-$0"'


class Child:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._process = subprocess.Popen(command, env=environment, start_new_session=True, **pipes)
        self._guard = None
        if sys.platform != "win32":
            guard = ["/bin/sh", "-c", _GUARD, str(self._process.pid)]
            self._guard = subprocess.Popen(guard, stdin=subprocess.PIPE, start_new_session=True, **_QUIET)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._ending, self._ended = threading.Lock(), False
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    def _read(self, output: IO[bytes]) -> None:
        with output:
            for line in output:
                self._lines.put(line)
        self._lines.put(b"")

    def send(self, line: bytes) -> None:
        """To a process that has gone, nothing is sent. Its `lines` then end."""
        assert self._process.stdin
        with suppress(OSError, ValueError):
            self._process.stdin.write(line + b"\n")
            self._process.stdin.flush()

    def lines(self, seconds: float) -> Iterator[bytes]:
        """What it prints until it ends. Raises TimeoutError if that takes longer than `seconds`."""
        deadline, gone = time.monotonic() + seconds, False
        while (left := deadline - time.monotonic()) > 0:
            try:
                line = self._lines.get(timeout=min(left, 0.5))
            except queue.Empty:
                # Something that it started may keep its output open.
                if gone:
                    return
                gone = self._process.poll() is not None
                continue
            if not line:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)
                return
            yield line
        raise TimeoutError

    def end(self) -> int:
        """Kill it and all that it started. Returns its exit status, or minus the signal that ended it."""
        with self._ending:
            if not self._ended:
                self._kill()
                for process in filter(None, (self._guard, self._process)):
                    process.kill()
                    process.wait()
                    assert process.stdin
                    with suppress(OSError):
                        process.stdin.close()
                self._ended = True
        return self._process.returncode

    def _kill(self) -> None:
        pid, alive = self._process.pid, self._process.poll() is None
        if sys.platform == "win32":
            if alive:
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], check=False, **_QUIET)
            return
        # A sandbox or a wrapper script may have put the real FreeCAD in a group of its own.
        for target in [-pid, *(_descendants(pid) if alive else ())]:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(target, signal.SIGKILL)


def _descendants(pid: int) -> list[int]:
    """Empty where there is no /proc."""
    children: dict[int, list[int]] = {}
    for status in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            parent = (status / "stat").read_bytes().rpartition(b")")[2].split()[1]
            children.setdefault(int(parent), []).append(int(status.name))
    found = children.pop(pid, [])
    for descendant in found:
        found += children.pop(descendant, [])
    return found
