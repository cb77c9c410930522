"""Every public name explains itself, and every example runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import pytest

PUBLIC = ["reference", "reference.estimation", "gmr_r", "pyaudit.testing"]
MODULES = {"pyaudit.testing"} | {
    module.name
    for package in ("reference", "gmr_r")
    for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
}
EXAMPLES = [
    test
    for name in sorted(MODULES)
    for test in doctest.DocTestFinder().find(import_module(name), globs={})
    if test.examples
]
NAMES = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, PUBLIC)
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_the_example_runs(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    assert not runner.run(test, out=report.append).failed, "".join(report)


def lacks(thing, example=True):
    """The sections that the docstring should have and has not, and the arguments left out."""
    parts = re.split(r"^(\w[\w ]+)\n-{3,}$", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    missing = [] if parts[0].strip() else ["a summary"]
    if example and ">>>" not in sections.get("Examples", ""):
        missing.append("Examples")
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return missing
    signature = inspect.signature(thing)
    listed = sections.get("Parameters", "") + sections.get("Attributes", "")
    named = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", listed, re.M)))
    missing += [name for name in signature.parameters if name not in ("self", "cls", *named)]
    returns = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    if returns and not {"Returns", "Yields"} & set(sections):
        missing.append("Returns")
    return missing


def test_a_thin_docstring_is_noticed():
    def thin(x, y) -> int:
        """Add.

        Parameters
        ----------
        x : int
            Not y.
        """

    assert lacks(thin) == ["Examples", "y", "Returns"]


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_has_the_sections(name):
    """A method may rely on the example of its class, and one without arguments on its summary."""
    thing = NAMES[name]
    found = {name: lacks(thing)}
    for member, value in vars(thing).items() if inspect.isclass(thing) else ():
        function = getattr(value, "__func__", value)
        if inspect.isfunction(function) and not member.startswith("_"):
            takes = set(inspect.signature(function).parameters) - {"self", "cls"}
            missing = lacks(function, example=False)
            found[member] = [part for part in missing if takes or part != "Returns"]
    assert not {member: missing for member, missing in found.items() if missing}
