"""`smooth`: its method, its files, and its refusals."""

import json
import shlex
import shutil
import signal

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers.wrf_runs import pasted, rewritten
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter, zoom

import si_model
from si_model.wrf.run.effective_slope import Grid, effective_slopes
from si_model.wrf.smooth import copies, method

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

MET_EM = [f"met_em.d01.2001-03-04_{hour}:00:00.nc" for hour in ("00", "06", "12")]


@settings(max_examples=12)
@given(st.integers(0, 999), st.floats(0.5, 1.2), st.tuples(st.booleans(), st.booleans()), st.booleans())
def test_the_method(tmp_path_factory, seed, fraction, periodic, has_a_sea):
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(8, 20, 2))
    height = np.maximum(100 * random.standard_normal(shape).cumsum(0).cumsum(1) / 5 + 50, 0)
    height = np.float32(height + 10 * random.random(shape) * (height > 0))
    grid = Grid(np.full(shape, 200.0), np.full(shape, 200.0), int(random.integers(2, 7)), periodic)
    is_sea = (height == 0) & has_a_sea
    target = fraction * 1.000001 * effective_slopes(height.astype(float), grid).max()
    folder = tmp_path_factory.mktemp("method")
    write_geo_em(folder, 1, height, 200, is_sea)
    (folder / "namelist.input").write_text(
        f"&domains dx = 200, time_step = 1, e_vert = 33 / &dynamics h_mom_adv_order = {grid.order} /\n"
        f"&bdy_control periodic_y = .{periodic[0]}., periodic_x = .{periodic[1]}. /"
    )
    si_model.smooth(folder, folder / "new", slope=target or 1)
    assert (folder / "new").exists() == (fraction < 1 and height.any())
    new = xr.load_dataset(next(folder.glob("new/geo*"), folder / "geo_em.d01.nc")).HGT_M.values[0]
    assert effective_slopes(new.astype(float), grid).max() <= target
    assert height.min() - 1e-4 <= new.min() and new.max() <= height.max() + 1e-4
    assert np.array_equal(new[is_sea], height[is_sea])
    assert is_sea.any() or new.sum(dtype=float) == pytest.approx(height.sum(dtype=float), rel=1e-6)


def write_geo_em(folder, number, height, dx, is_sea=False):
    dims = ("Time", "south_north", "west_east")
    land = np.where(is_sea, 0, np.ones_like(height))
    attributes = {"TITLE": "OUTPUT FROM GEOGRID V4.6", "DX": float(dx), "DY": float(dx), "grid_id": number}
    fields = {"HGT_M": (dims, np.float32([height])), "LANDMASK": (dims, np.float32([land]))}
    xr.Dataset(fields, attrs=attributes).to_netcdf(folder / f"geo_em.d0{number}.nc")


# Each domain's parent, its first cell there, and its points.
LAYOUTS = {
    "three deep": [(0, 1, 26), (1, 7, 42), (2, 16, 33)],
    "siblings": [(0, 1, 36), (1, 6, 30), (1, 20, 33)],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=3)
@given(seed=st.integers(0, 999), relief=st.floats(350, 700), feedback=st.integers(0, 1))
def test_whenever_check_offers_smoothing_the_smoothed_run_holds(
    tmp_path_factory, narrow, layout, seed, relief, feedback
):
    narrow()
    random = np.random.default_rng(seed)
    folder = tmp_path_factory.mktemp("nests")
    heights = {}
    spacings = {0: 4500}
    for number, (parent, start, size) in enumerate(LAYOUTS[layout], 1):
        cells = slice(start - 1, start - 1 + size // 3)
        coarse = zoom(heights[parent][cells, cells], 3) if parent else 2500
        detail = gaussian_filter(random.standard_normal((size, size)), 1.5)
        heights[number] = coarse + relief * detail / detail.std() / (1.5 if parent else 1)
        spacings[number] = spacings[parent] / 3
        write_geo_em(folder, number, heights[number], spacings[number])
    parents, starts, sizes = (", ".join(map(str, row)) for row in np.add(LAYOUTS[layout], [0, 0, 1]).T)
    (folder / "namelist.input").write_text(
        "&time_control input_from_file = 3*.true. /\n&dynamics hybrid_opt = 0 /\n"
        f"&domains max_dom = 3, dx = 1500, time_step = 7, e_vert = 3*33, feedback = {feedback},\n"
        f"parent_id = {parents}, i_parent_start = {starts}, j_parent_start = {starts},\n"
        f"e_we = {sizes}, e_sn = {sizes}, parent_grid_ratio = 1, 3, 3, parent_time_step_ratio = 1, 3, 3 /"
    )
    smoothing = json.loads(si_model.check(folder).smoothing)
    assume(smoothing)
    pasted(folder, smoothing["settings"])
    si_model.smooth(folder, folder / "new")
    assert si_model.check([folder, *folder.glob("new/geo_em*")]).outcome == "holds"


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
    assert said.startswith("Try epssm = 0.9 first" if is_a_nest else "In domain 1, ")
    assert "This ground holds" in " ".join(said.split()) and "metgrid.exe" in said
    file = "geo_em.d02.nc" if is_a_nest else "geo_em.d01.nc"
    written = {path.name for path in (tmp_path / "new ground").iterdir()}
    assert written == {"geo_em.d01.nc", file, "smoothed.png"}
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


def test_a_nest_is_smoothed_with_its_parent_even_if_they_disagree_about_the_height(cli, invented):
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


def test_a_nest_whose_edge_is_too_steep_in_its_parents_ground_is_smoothed(cli, invented):
    folder = invented("nest_edge_too_steep")
    pasted(folder, cli("check", folder, "--json").json["smoothing"]["settings"])
    assert then_checked(cli, cli("smooth", folder, "-o", "new").out)["outcome"] == "holds"


def test_the_command_to_paste_keeps_a_list_with_spaces(cli, invented):
    said = cli("smooth", invented("steep_nest"), "-o", "new", "--set", "time_step_sound=4 4").out
    assert "time_step_sound=4 4" in shlex.split(said.splitlines()[-1])
    assert then_checked(cli, said)["outcome"] == "holds"


def test_a_named_file_is_read_with_the_namelist_beside_it(cli, invented):
    folder = invented("too_steep_coast")
    alone, whole = (
        cli("smooth", named, "-o", f"new{n}", "--json").json["domains"][0]
        for n, named in enumerate([folder / "geo_em.d01.nc", folder])
    )
    assert alone["target"] == whole["target"] and alone["largest_change"] == whole["largest_change"]
    assert cli("check", folder / "namelist.input", "--exit-code").status == 1
