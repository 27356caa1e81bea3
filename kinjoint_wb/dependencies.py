"""What KinJoint needs of its Python, and how to get it. FreeCAD's official bundles lack networkx.

A Python that is too old must still be able to read this file.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import site
import sys

REQUIRED = ("numpy", "scipy", "networkx")
OLDEST_PYTHON = (3, 10)


def python_advice() -> str:
    """Empty if this Python is new enough."""
    if sys.version_info[:2] >= OLDEST_PYTHON:
        return ""
    needed, found = (".".join(map(str, version)) for version in (OLDEST_PYTHON, sys.version_info[:2]))
    remedy = "Update FreeCAD to 1.0 or later" if "FreeCAD" in sys.modules else "Run it with a later one"
    return f"KinJoint needs Python {needed} or later, and this is {found}. {remedy}."


def missing_packages() -> list[str]:
    return [name for name in REQUIRED if importlib.util.find_spec(name) is None]


def installation_advice() -> str:
    """Empty if nothing is missing."""
    missing = missing_packages()
    if python_advice() or not missing:
        return python_advice()
    if "FreeCAD" not in sys.modules:
        return f"KinJoint needs {', '.join(missing)}. Install with: python3 -m pip install {' '.join(missing)}"
    return (
        f"KinJoint needs {', '.join(missing)} in FreeCAD's Python. Press any KinJoint button in FreeCAD, which offers "
        f"to install that, or run: {pip_command(missing)}"
    )


def package_folder() -> str:
    """Where the Addon Manager puts packages, and FreeCAD looks for them when it starts."""
    if os.environ.get("SNAP_REVISION"):
        return site.getusersitepackages()
    version = f"py{sys.version_info[0]}{sys.version_info[1]}"
    return os.path.join(sys.modules["FreeCAD"].getUserAppDataDir(), "AdditionalPythonPackages", version)


def pip_arguments(missing: list[str]) -> list[str]:
    """For the pip of any Python, which need not be FreeCAD's own."""
    version = f"{sys.version_info[0]}.{sys.version_info[1]}"
    wanted = list(missing)
    if "scipy" in missing and "numpy" not in missing:
        # The newest scipy may not run on the numpy that FreeCAD has.
        wanted.append(f"numpy=={importlib.import_module('numpy').__version__}")
    return ["install", f"--python-version={version}", "--only-binary=:all:", "--target", package_folder(), *wanted]


def pip_command(missing: list[str]) -> str:
    return " ".join(f'"{word}"' if " " in word else word for word in ("python3", "-m", "pip", *pip_arguments(missing)))


def use_package_folder() -> None:
    """FreeCAD adds it only if it was there at the start."""
    if package_folder() not in sys.path:
        sys.path.append(package_folder())
    importlib.invalidate_caches()
