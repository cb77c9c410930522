"""A small estimator of our own stands in for GMR's script, with its planted flaw and without."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from gmr_r import R_FOLDER, Script, Source, load_source
from pyaudit.replication.designs import Design
from pyaudit.replication.runner import Runner


@pytest.fixture(scope="session")
def compilable():
    if not (find_spec("numba") and find_spec("rpy2")):
        pytest.skip("the compiled objectives need Numba and rpy2")


@pytest.fixture(scope="session")
def flawed_path():
    return Path(__file__).parent / "estimator.R"


@pytest.fixture(scope="session")
def flawed(flawed_path, compilable):
    with Runner(load_source(flawed_path), compiled=True) as runner:
        yield runner


@pytest.fixture(scope="session")
def real_script(script_path, compilable):
    with Runner(load_source(script_path), compiled=True) as runner:
        yield runner


@pytest.fixture(params=["flawed", "real_script"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def edited(flawed, flawed_path):
    """The flawed estimator with some of its functions defined anew, in the same R."""
    estimators = flawed._all[0]
    before = estimators.script

    def edit(code=None):
        code = flawed_path.read_text() + (code or (R_FOLDER / "repair.R").read_text())
        use(Script(estimators.session, Source("original", "edited.R", "", code)))
        return flawed

    def use(script):
        estimators.script = script
        estimators.observer.borrow("their.estimator", script, "estim.MA.inversion")

    yield edit
    use(before)


@pytest.fixture(scope="session")
def complex_series():
    return Design("", np.array([[0.1, -0.7], [0.6, 0.1]]), 120).simulate(np.random.default_rng(1))


@pytest.fixture(scope="session")
def real_series():
    return Design("", np.array([[0.6, 0], [0.1, -0.5]]), 120).simulate(np.random.default_rng(1))
