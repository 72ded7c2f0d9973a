import json
import logging
import os
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from si_model.cli import main

# The tests run one to a core, where the threads of BLAS only wait for one another. NumPy is not loaded yet.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not os.path.isdir(folder := os.environ.get("SI_MODEL_DATA", "")):
        pytest.skip("needs the folder of public files, in SI_MODEL_DATA")
    os.environ["SI_MODEL_DATA"] = os.path.abspath(folder)
    return Path(folder).absolute()


@pytest.fixture
def narrow(monkeypatch):
    """After a call, `check` judges a slice of 8 columns, which is quick."""
    from si_model.wrf.run import domain

    return lambda: monkeypatch.setitem(domain._EVERY_CASE, "grid.nx", 8)


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["si-model", *map(str, arguments)])
        monkeypatch.setattr(logging.getLogger("si_model"), "handlers", [])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
            main()
        return Finished(ended.value.code, *capsys.readouterr())

    return call
