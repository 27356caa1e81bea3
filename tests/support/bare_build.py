"""A FreeCAD without networkx, as its official bundles are, and a place from which pip can get it with no network."""

import zipfile
from pathlib import Path

import networkx

# Only for a build that has networkx of its own. Those that CI tests on have it in the user base alone.
_HIDER = """
import importlib.machinery, sys

class Hider(importlib.machinery.PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name == "networkx":
            path = [folder for folder in sys.path if "AdditionalPythonPackages" in folder]
        return super().find_spec(name, path, target)

sys.meta_path[sys.meta_path.index(importlib.machinery.PathFinder)] = Hider
"""


def hiding_networkx(home):
    """Variables for a FreeCAD with this user folder."""
    import site

    if Path(site.getuserbase()) in Path(networkx.__file__).parents:
        return {"PYTHONUSERBASE": str(home / "nothing")}
    (home / "Mod" / "Hider").mkdir()
    (home / "Mod" / "Hider" / "hider.py").write_text(_HIDER)
    (home / "Mod" / "Hider" / "Init.py").write_text("import hider\n")
    return {}


def offline_index(folder):
    """Variables with which pip finds only a wheel of the networkx that the tests run on."""
    folder.mkdir()
    package, name = Path(networkx.__file__).parent, f"networkx-{networkx.__version__}"
    with zipfile.ZipFile(folder / f"{name}-py3-none-any.whl", "w") as wheel:
        for path in (path for path in package.rglob("*.py") if "tests" not in path.relative_to(package).parts):
            wheel.write(path, path.relative_to(package.parent))
        wheel.writestr(f"{name}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: networkx\nVersion: {name[9:]}\n")
        wheel.writestr(f"{name}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{name}.dist-info/RECORD", "")
    return {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(folder), "PIP_COMPILE": "0"}
