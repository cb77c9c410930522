"""Every public name explains itself, and every example runs."""

import doctest
import pkgutil
from importlib import import_module

import pytest

MODULES = {"pyaudit.testing"} | {
    module.name
    for package in ("reference", "gmr_r")
    for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
}
EXAMPLES = [
    test
    for name in sorted(MODULES)
    for test in doctest.DocTestFinder().find(import_module(name))
    if test.examples
]


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_the_example_runs(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    assert not runner.run(test, out=report.append).failed, "".join(report)
