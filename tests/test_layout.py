"""Which module may import which."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("reference", ("gmr_r", "pyaudit", "rpy2")),
        ("gmr_r", ("reference", "pyaudit")),
        ("pyaudit/inputs", ("pyaudit.diff", "pyaudit.outputs", "gmr_r")),
        ("pyaudit/diff", ("pyaudit.measurements", "pyaudit.claims", "pyaudit.commands")),
        ("pyaudit/measurements", ("pyaudit.claims", "pyaudit.commands")),
        ("pyaudit/outputs", ("pyaudit.claims", "pyaudit.measurements", "gmr_r")),
    ],
)
def test_imports_flow_one_way(folder, barred):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [getattr(node, "module", None) or alias.name for alias in node.names]
                assert not any(module.startswith(barred) for module in modules), path


def test_help_imports_nothing_heavy():
    code = "import sys, pyaudit.cli; print({'numpy', 'numba', 'pandas', 'rpy2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
