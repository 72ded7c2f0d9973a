"""`smooth`: its method, its files, and its refusals."""

import shlex
import shutil
import signal

import netCDF4
import numpy as np
import pytest
from helpers.wrf_runs import pasted, rewritten
from hypothesis import given, settings
from hypothesis import strategies as st

import si_model
from si_model.wrf.run.effective_slope import Grid, effective_slopes
from si_model.wrf.smooth import copies, method

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

MET_EM = [f"met_em.d01.2001-03-04_{hour}:00:00.nc" for hour in ("00", "06", "12")]


@settings(max_examples=25)
@given(st.integers(0, 999), st.floats(0.5, 1.2), st.tuples(st.booleans(), st.booleans()), st.booleans())
def test_the_method(seed, fraction, periodic, has_a_sea):
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(8, 20, 2))
    height = np.maximum(100 * random.standard_normal(shape).cumsum(0).cumsum(1) / 5 + 50, 0)
    height += 10 * random.random(shape) * (height > 0)
    grid = Grid(np.full(shape, 200.0), np.full(shape, 250.0), int(random.integers(2, 7)), periodic)
    is_sea = (height == 0) & has_a_sea
    target = fraction * effective_slopes(height, grid).max()
    new = method.smoothed(height, grid, target, is_sea)
    assert effective_slopes(new, grid).max() <= target
    assert height.min() - 1e-9 <= new.min() and new.max() <= height.max() + 1e-9
    assert np.array_equal(new[is_sea], height[is_sea])
    assert is_sea.any() or new.sum() == pytest.approx(height.sum(), rel=1e-12)
    assert np.array_equal(new, height) == (fraction >= 1 or not height.any())


def contents(path):
    with netCDF4.Dataset(path) as file:
        return (
            file.data_model,
            {name: str(value) for name, value in file.__dict__.items()},
            {name: variable[:] for name, variable in file.variables.items()},
        )


def assert_only_the_ground_differs(old, new):
    (form, attributes, values), (new_form, new_attributes, new_values) = contents(old), contents(new)
    assert new_attributes.pop(copies.ATTRIBUTE) and (new_form, new_attributes) == (form, attributes)
    assert [name for name in values if not np.array_equal(values[name], new_values[name])] == ["HGT_M"]
    sea = (values["LANDMASK"] == 0) & (values["HGT_M"] < 1)
    assert np.array_equal(values["HGT_M"][sea], new_values["HGT_M"][sea])


def then_checked(cli, said):
    """The result of the command with which the text ends."""
    return cli(*shlex.split(said.splitlines()[-1])[1:], "--json").json


@pytest.mark.parametrize("name", ["too_steep", "too_steep_coast", "steep_nest"])
def test_smoothed_ground_passes_check(cli, invented, tmp_path, name):
    folder = invented(name)
    is_a_nest = name == "steep_nest"
    said = cli("smooth", folder, "-o", "new ground", *([] if is_a_nest else ["--set", "epssm=0.9"])).out
    assert said.startswith("You can spare the ground of domain 2" if is_a_nest else "In domain 1, ")
    assert "This ground holds" in " ".join(said.split()) and "metgrid.exe" in said
    file = "geo_em.d02.nc" if is_a_nest else "geo_em.d01.nc"
    assert sorted(path.name for path in (tmp_path / "new ground").iterdir()) == [file, "smoothed.png"]
    assert_only_the_ground_differs(folder / file, tmp_path / "new ground" / file)
    assert then_checked(cli, said)["outcome"] == "holds"


def test_denali(data, tmp_path, narrow):
    narrow()
    folder = data / "wrf_files/denali"
    result = si_model.smooth(folder, tmp_path / "new", slope=0.85)
    assert result.rms_change.item() == pytest.approx(23, abs=0.5)
    assert (result.height_d01 - result.change_d01).max() - result.height_d01.max() == pytest.approx(16, abs=1)
    assert np.array_equal(si_model.plot(result).axes[1].images[0].get_array(), result.change_d01)
    assert si_model.check([folder, tmp_path / "new/geo_em.d01.nc"]).outcome == "holds"


def test_ground_that_holds_is_not_written(cli, invented, tmp_path):
    said = cli("smooth", invented("high_ground_that_fits"), "-o", "new").out
    assert said.startswith("No domain needs smoothing") and not (tmp_path / "new").exists()


def test_a_nest_is_smoothed_after_its_parent(cli, invented):
    folder = invented("steep_nest")
    for path in folder.glob("geo_em*"):
        rewritten(path, path, lambda state: state.assign(HGT_M=4 * (state.HGT_M - 2000)))
    result = cli("smooth", folder, "-o", "new", "--json").json
    checked = cli(*shlex.split(result["check"])[1:], "--json").json
    assert checked["outcome"] == "holds"
    for smoothed, domain in zip(result["domains"], checked["domains"], strict=True):
        assert (
            smoothed["files"] and smoothed["slope_after"] == domain["effective_slope"] <= smoothed["target"]
        )


@pytest.fixture
def with_met_em(invented):
    folder = invented("too_steep", epssm=0.9)
    for name in MET_EM:
        shutil.copy(folder / "geo_em.d01.nc", folder / name)
    (folder / "geo_em.d01.nc").unlink()
    return folder


def test_every_met_em_file_is_smoothed(cli, with_met_em, tmp_path):
    said = cli("smooth", with_met_em, with_met_em / MET_EM[1], "-o", "new").out
    for name in MET_EM:
        assert_only_the_ground_differs(with_met_em / name, tmp_path / "new" / name)
    assert "metgrid" not in said and then_checked(cli, said)["outcome"] == "holds"


@pytest.mark.parametrize("failure", ["interrupt", "full disk"])
def test_a_failure_leaves_nothing(with_met_em, tmp_path, monkeypatch, failure):
    write = copies._write_copy

    def failing(source, *others):
        write(source, *others)
        if source.name == MET_EM[1] and failure == "interrupt":
            signal.raise_signal(signal.SIGTERM)
        elif source.name == MET_EM[1]:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(copies, "_write_copy", failing)
    with pytest.raises(KeyboardInterrupt if failure == "interrupt" else si_model.InputError):
        si_model.smooth(with_met_em, tmp_path / "new")
    assert not (tmp_path / "new").exists()


def assert_refused(cli, tmp_path, cause, *arguments):
    before = sorted(tmp_path.rglob("*"))
    finished = cli("smooth", *arguments)
    assert (finished.status, finished.out, finished.err.count("Error:")) == (2, "", 1)
    assert cause in finished.err and sorted(tmp_path.rglob("*")) == before


def test_bad_input_gets_one_error_and_nothing_is_written(cli, tmp_path, copied, with_met_em, monkeypatch):
    assert_refused(cli, tmp_path, "geo_em", copied("steep", True), "-o", "new")
    assert_refused(cli, tmp_path, "would be overwritten", with_met_em, "-o", with_met_em)
    assert_refused(cli, tmp_path, "above zero", with_met_em, "-o", "new", "--slope", 0)
    assert_refused(cli, tmp_path, "not among the settings", with_met_em, "-o", "new", "--set", "mp_physics=8")
    monkeypatch.setattr(method, "MOST_PASSES", 2)
    assert_refused(cli, tmp_path, "still too steep", with_met_em, "-o", "new")
    last = with_met_em / MET_EM[-1]
    rewritten(last, last, lambda state: state.assign(HGT_M=state.HGT_M + 1))
    assert_refused(cli, tmp_path, "different ground", with_met_em, "-o", "new")


def test_a_nest_whose_edge_is_too_steep_is_refused(cli, tmp_path, invented):
    folder = invented("steep_nest")
    rewritten(
        folder / "geo_em.d01.nc", folder / "geo_em.d01.nc", lambda state: state.assign(HGT_M=5 * state.HGT_M)
    )
    pasted(folder, {"epssm": [1.0, 0.1], "time_step_sound": [12, 4], "hybrid_opt": 0})
    assert_refused(cli, tmp_path, "move that edge", folder, "-o", "new")
