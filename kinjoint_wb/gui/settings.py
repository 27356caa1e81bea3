"""The values of the preference page."""

from __future__ import annotations

from typing import NamedTuple

import FreeCAD


class Settings(NamedTuple):
    miss_degrees: float = 2.0
    miss_percent: float = 0.5
    annotate: bool = True
    annotate_idle: bool = False


def current() -> Settings:
    stored, default = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/KinJoint"), Settings()
    return Settings(
        stored.GetFloat("MissDegrees", default.miss_degrees),
        stored.GetFloat("MissPercent", default.miss_percent),
        stored.GetBool("Annotate", default.annotate),
        stored.GetBool("AnnotateIdle", default.annotate_idle),
    )
