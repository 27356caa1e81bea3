"""The core knows no FreeCAD. In both packages imports point one way, with no circle."""

import ast
import subprocess
import sys

import networkx as nx
import pytest

from commands import ROOT

# From the bottom. The modules of `kinjoint_wb` that are not named lie below `read`.
LAYERS = {
    "kinjoint": "errors progress words geometry model solids rigidity recognition motion editing freeform formats "
    "export examples",
    "kinjoint_wb": "* read write api freeform_api process batch cli gui __main__",
}
LIBRARIES = {"numpy", "scipy", "networkx", "PIL", "matplotlib", "kinjoint", *sys.stdlib_module_names}


@pytest.fixture(scope="module")
def imports():
    """From each module to those that it imports: anywhere in it, and for its types too."""
    files = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for root, package in ((ROOT / "core", "kinjoint"), (ROOT, "kinjoint_wb"))
        for path in (root / package).rglob("*.py")
    }
    graph = nx.DiGraph()
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph.add_edges_from((name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                graph.add_edges_from((name, module if module in files else node.module) for module in inner)
    assert len(files) > 300
    return graph


def test_the_core_imports_only_its_libraries(imports):
    edges = [(user, used.split(".")[0]) for user, used in imports.edges if user.split(".")[0] == "kinjoint"]
    assert [(user, used) for user, used in edges if used not in LIBRARIES] == []


@pytest.mark.parametrize("package", LAYERS)
def test_a_package_imports_only_from_those_below_it(imports, package):
    layers = LAYERS[package].split()

    def height(module):
        top = module.split(".")[1]
        return layers.index(top if top in layers else "*")

    edges = [edge for edge in imports.edges if all(module.startswith(f"{package}.") for module in edge)]
    assert [(user, used) for user, used in edges if height(used) > height(user)] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    assert [sorted(circle) for circle in nx.strongly_connected_components(imports) if len(circle) > 1] == []


def test_importing_the_macro_api_loads_no_numpy():
    code = "import sys, kinjoint_wb, kinjoint_wb.cli.main; print({'numpy', 'FreeCAD'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
