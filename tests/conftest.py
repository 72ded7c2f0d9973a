import json
import logging
import os
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from si_model.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whatever modules are loaded, so a test's examples would depend on the
# tests that ran before it.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def data():
    if not os.path.isdir(folder := os.environ.get("SI_MODEL_DATA", "")):
        pytest.skip("needs the folder of public files, in SI_MODEL_DATA")
    os.environ["SI_MODEL_DATA"] = os.path.abspath(folder)
    return Path(folder).absolute()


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
