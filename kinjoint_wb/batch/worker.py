"""In a process of its own: check one file after another."""

from __future__ import annotations

import json
import os
from typing import Any

from kinjoint_wb.batch.judge import judge
from kinjoint_wb.batch.verdict import Job
from kinjoint_wb.process.inside import REPLY, send


def check_files(job: dict[str, Any]) -> None:
    """The first job comes in the request, so a FreeCAD that is given no input still does one."""
    send(REPLY, None)
    with os.fdopen(0, "rb", closefd=False) as jobs:
        while job:
            send(REPLY, judge(Job(**job)).as_data())
            job = json.loads(jobs.readline() or "{}")
