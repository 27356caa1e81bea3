"""Say how to install what is missing. FreeCAD's official bundles lack networkx."""

from __future__ import annotations

import importlib.util
import sys

REQUIRED = ("numpy", "scipy", "networkx")


def installation_advice() -> str:
    """Empty if nothing is missing."""
    missing = [name for name in REQUIRED if importlib.util.find_spec(name) is None]
    if not missing:
        return ""
    names = " ".join(missing)
    if "FreeCAD" not in sys.modules:
        return f"KinJoint needs {', '.join(missing)}. Install with: python3 -m pip install {names}"
    folder = sys.modules["FreeCAD"].getUserMacroDir(True)
    return (
        f"KinJoint needs {', '.join(missing)} in FreeCAD's Python. Install KinJoint with the Addon Manager, which "
        f"offers to fetch that, or run this with the Python in FreeCAD's bin folder and restart: "
        f'python -m pip install --no-deps --target "{folder}" {names}'
    )
