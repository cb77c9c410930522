"""Which module may import which. Imports inside functions and for type checking count too."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports(root):
    """For each module under ``root``, the modules there that it imports."""
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for package in ("reference", "gmr_r", "pyaudit")
        for path in (root / package).rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import"
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                found |= {name if name in paths else node.module for name in names}
        graph[module] = found & paths.keys()
    return graph


def cycle(graph, depth):
    """Among the modules, with their names cut to ``depth`` parts, or None."""

    def cut(module):
        return ".".join(module.split(".")[:depth])

    sorter = TopologicalSorter()
    for module, imported in graph.items():
        sorter.add(cut(module), *set(map(cut, imported)) - {cut(module)})
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return None


GRAPH = imports(ROOT)


@pytest.mark.parametrize("depth", [1, 2, 9], ids=["packages", "subpackages", "modules"])
def test_there_is_no_cycle(depth):
    assert cycle(GRAPH, depth) is None


def test_a_planted_cycle_is_found(tmp_path):
    files = {
        "a/one.py": "from pyaudit.b import two",
        "b/two.py": "",
        "b/three.py": "def late():\n    from pyaudit.a.one import x",
    }
    for name, code in files.items():
        (tmp_path / "pyaudit" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "pyaudit" / name).write_text(code)
    assert cycle(imports(tmp_path), 9) is None
    assert set(cycle(imports(tmp_path), 2)) == {"pyaudit.a", "pyaudit.b"}


@pytest.mark.parametrize(
    ("package", "barred"),
    [
        ("reference", ("gmr_r", "pyaudit")),
        ("gmr_r", ("reference", "pyaudit")),
        ("pyaudit.inputs", ("pyaudit.diff", "pyaudit.outputs", "gmr_r")),
        ("pyaudit.outputs", ("pyaudit.diff", "pyaudit.sweep", "pyaudit.claims", "gmr_r")),
        ("pyaudit.diff", ("pyaudit.sweep", "pyaudit.claims", "pyaudit.commands")),
        ("pyaudit.claims", ("pyaudit.report", "pyaudit.commands")),
    ],
)
def test_imports_flow_one_way(package, barred):
    inside = {module: found for module, found in GRAPH.items() if module.startswith(package)}
    assert inside
    assert not [(a, b) for a, found in inside.items() for b in found if b.startswith(barred)]


def test_the_released_import_paths_work():
    names = {}
    exec((ROOT / "tests" / "released" / "imports.txt").read_text(), names)
    assert callable(names["gmr_arguments"])


def test_help_imports_nothing_heavy():
    code = "import sys, pyaudit.cli; print({'numpy', 'numba', 'pandas', 'rpy2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
