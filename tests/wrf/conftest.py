import shutil

import pytest
from helpers.samples import DATA, RUNS
from helpers.wrf_runs import pasted, rewritten


@pytest.fixture
def copied(tmp_path, narrow):
    """A copy of a run. With `thinned`, it keeps every fourth level and is checked on a narrow slice."""

    def call(name, thinned=False, change=lambda state: state, **settings):
        def thin(state):
            state = state.isel(bottom_top=slice(1, None, 4), bottom_top_stag=slice(None, None, 4))
            return change(state)

        if thinned:
            narrow()
        folder = shutil.copytree(RUNS / name, tmp_path / name)
        for path in folder.glob("wrf*") if thinned else []:
            rewritten(path, path, thin)
        pasted(folder, settings)
        return folder

    return call


@pytest.fixture
def invented(tmp_path, narrow):
    """A copy of one of the invented folders, which is checked on a narrow slice."""

    def call(name, **settings):
        narrow()
        folder = shutil.copytree(DATA / "wrf_checks" / name, tmp_path / name)
        pasted(folder, settings)
        return folder

    return call
