"""Settings for the tests and for the examples in docstrings."""

import warnings
from pathlib import Path

import matplotlib
import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import nx_tropical as nxt
from nx_tropical._observations.reading import observe

matplotlib.use("agg")
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _own_folder(doctest_namespace, tmp_path, monkeypatch):
    doctest_namespace.update(nx=nx, np=np, nxt=nxt, Path=Path)
    monkeypatch.chdir(tmp_path)


class Said(list):
    @property
    def text(self):
        return "\n".join(self)


@pytest.fixture
def said():
    """The texts of the package's warnings so far."""
    texts = Said()
    with warnings.catch_warnings(action="always", category=nxt.TropicalWarning):
        warnings.showwarning = lambda warning, *_: texts.append(str(warning))
        yield texts


@pytest.fixture(scope="session")
def data():
    """The folder of third-party networks, which is not part of the project."""
    folder = Path(__file__).parents[1] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of real networks is absent")
    return folder


@pytest.fixture
def society():
    return nxt.datasets.simulated_society(24, seed=0)


@pytest.fixture
def edges(society):
    """The society's weights, as the models see them."""
    return observe(society).known
