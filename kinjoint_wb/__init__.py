"""KinJoint's macro API. Importing it loads neither FreeCAD nor numpy until a function is used.

import kinjoint_wb
analysis = kinjoint_wb.analyze(App.ActiveDocument)
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kinjoint_wb.api import (
        accept_edit,
        analyze,
        annotate,
        compare,
        contact_cone,
        draw_trace,
        edit,
        example,
        expect_mobility,
        export_motion,
        export_robot,
        first_clash,
        get_choices,
        least_clearance,
        make_assembly,
        make_links,
        name_point,
        open_document,
        read_assembly,
        remove_annotations,
        save,
        set_choices,
        simulate,
        store_simulation,
    )
    from kinjoint_wb.freeform_api import (
        add_bar,
        add_condition,
        add_face,
        add_point,
        branches,
        draw_branches,
        ride,
        switch_branch,
    )

__all__ = [
    "accept_edit",
    "add_bar",
    "add_condition",
    "add_face",
    "add_point",
    "analyze",
    "annotate",
    "branches",
    "compare",
    "contact_cone",
    "draw_branches",
    "draw_trace",
    "edit",
    "example",
    "expect_mobility",
    "export_motion",
    "export_robot",
    "first_clash",
    "get_choices",
    "least_clearance",
    "make_assembly",
    "make_links",
    "name_point",
    "open_document",
    "read_assembly",
    "remove_annotations",
    "ride",
    "save",
    "set_choices",
    "simulate",
    "store_simulation",
    "switch_branch",
]

# In a clone the core lies in a source root of its own, because `core` would clash with other add-ons.
_CORE = Path(__file__).resolve().parent.parent / "core"
if (_CORE / "kinjoint").is_dir() and str(_CORE) not in sys.path:
    sys.path.insert(0, str(_CORE))


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'kinjoint_wb' has no attribute '{name}'")
    advice = importlib.import_module("kinjoint_wb.dependencies").installation_advice()
    if advice:
        raise ImportError(advice)
    api = importlib.import_module("kinjoint_wb.api")
    return getattr(api if hasattr(api, name) else importlib.import_module("kinjoint_wb.freeform_api"), name)


def __dir__() -> list[str]:
    return __all__
