"""Check files in other processes of this machine, so that a crash or a hang costs only one file."""

from __future__ import annotations

import json
import os
import sys
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace

from kinjoint.errors import KinJointError
from kinjoint_wb.batch.verdict import Job, Verdict, failure
from kinjoint_wb.process.child import Child
from kinjoint_wb.process.launcher import StartError, StoppedError, next_reply, start

# Starting costs more than most files do, but FreeCAD does not give back all the memory that it takes.
_FILES_PER_PROCESS = 50
_SECONDS_TO_START = 15.0
# Each process has one core.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(eq=False)
class _Worker:
    child: Child
    python: bool
    files: int = 0


class Runner:
    """Several threads may `check` at once. Each takes an idle process, or starts one."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def check(self, job: Job) -> Verdict:
        began = time.monotonic()
        # Inside FreeCAD there may be no plain Python to start.
        python = not job.needs_freecad and "FreeCAD" not in sys.modules
        worker = self._take(job, python, fresh=False)
        was_used = worker.files > 0
        verdict = self._ask(worker, job)
        if was_used and _crashed(verdict):
            # An earlier file may have done the damage.
            verdict = self._ask(self._take(job, python, fresh=True), job)
        return replace(verdict, seconds=time.monotonic() - began)

    def rest(self) -> None:
        """End the idle processes."""
        with self._lock:
            while self._idle:
                self._idle.pop().child.end()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.child.end()
        self.rest()

    def _take(self, job: Job, python: bool, fresh: bool) -> _Worker:
        """A process that has been given the job."""
        with self._lock:
            if self._closed:
                raise KinJointError("The check was stopped.")
            if not fresh and (worker := next((idle for idle in self._idle if idle.python == python), None)):
                self._idle.remove(worker)
                worker.child.send(json.dumps(job._asdict()).encode())
            else:
                try:
                    worker = _Worker(
                        start("kinjoint_wb.batch.worker:check_files", job._asdict(), python, _ONE_THREAD), python
                    )
                except StartError as error:
                    raise KinJointError(f"{job.file}: {error}") from error
            self._busy.add(worker)
            return worker

    def _ask(self, worker: _Worker, job: Job) -> Verdict:
        program, sound = "Python" if worker.python else "FreeCAD", False
        try:
            if not worker.files and (refusal := next_reply(worker.child, self._timeout + _SECONDS_TO_START)):
                raise KinJointError(refusal[-1])
            reply = next_reply(worker.child, self._timeout)
            if not isinstance(reply, dict):
                return failure(job.file, "crash", reply[-1])
            verdict = Verdict.from_data(reply)
            sound = not _crashed(verdict)
            return verdict
        except TimeoutError:
            text = f"{program} had not finished after {self._timeout:g} s, and was stopped."
            return failure(job.file, "timeout", f"{text} If the file is only large, raise --timeout.")
        except StoppedError as error:
            return failure(job.file, "crash", f"{program} stopped without an answer {error}")
        finally:
            worker.files += 1
            with self._lock:
                self._busy.remove(worker)
                if sound and worker.files < _FILES_PER_PROCESS and not self._closed:
                    self._idle.append(worker)
                else:
                    worker.child.end()


def _crashed(verdict: Verdict) -> bool:
    return any(problem.kind == "crash" for problem in verdict.problems)


def cores() -> int:
    """Those that this process may use, which in a container are not all that the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_here(jobs: Sequence[Job], timeout: float, at_once: int | None) -> Generator[Verdict, None, None]:
    """The verdicts as they come."""
    runner, threads = Runner(timeout), ThreadPoolExecutor(at_once or cores())
    try:
        for future in as_completed([threads.submit(runner.check, job) for job in jobs]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        runner.close()
        threads.shutdown()
