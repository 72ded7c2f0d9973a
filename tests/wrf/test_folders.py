"""The ground that WRF uses, and untidy folders. More files must never make the answer worse."""

import fcntl
import os
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers.wrf_runs import WRFOUT, cut, first_sentence, rewritten

import si_model
from si_model.files.formats import netcdf_file
from si_model.wrf.run.effective_slope import Grid, effective_slopes

OUTPUT = {"TITLE": "OUTPUT FROM WRF V4.3.3 MODEL"}
TILE = {"WEST-EAST_PATCH_END_UNSTAG": 11}


def as_geo_em(state):
    return state[["HGT"]].rename(HGT="HGT_M").assign_attrs(TITLE="OUTPUT FROM GEOGRID V4.3")


def as_a_tile(state):
    return state.isel(west_east=slice(11), west_east_stag=slice(12)).assign_attrs(TILE)


def with_nan(state):
    return state.assign({name: np.nan * state[name] for name in ("HGT", "U", "V", "T")}).assign_attrs(OUTPUT)


@pytest.fixture
def steep(copied):
    return copied("steep", True, lambda state: state.assign(HGT=1.2 * state.HGT))


def found(cli, *paths):
    finished = cli("check", *paths, "--json")
    (domain,) = finished.json["domains"]
    return domain["cause"], round(domain["effective_slope"] or 0, 2), domain["strongest_wind"] is not None


@pytest.mark.parametrize(
    ("name", "change"),
    [
        (WRFOUT, lambda state: state.drop_vars("HGT").assign_attrs(OUTPUT)),
        (WRFOUT, with_nan),
        (WRFOUT, lambda state: state[["XLAT"]].assign_attrs(OUTPUT)),
        (f"{WRFOUT}_0001", lambda state: as_a_tile(state).assign_attrs(OUTPUT)),
        ("wrfrst_d01_0001-01-01_01_00_00", lambda state: (0 * state[["HGT"]]).assign_attrs(OUTPUT)),
        ("wrfinput_d01", lambda state: state.assign_attrs(GRID_ID=2)),
    ],
    ids=["no ground", "only NaN", "nothing of use", "a tile", "a restart", "from ndown"],
)
def test_a_named_file_hides_nothing(cli, steep, name, change):
    rewritten(steep / "wrfinput_d01", steep / name, change)
    assert found(cli, steep, steep / name) == ("slope", 0.83, True)


def dangling(path):
    path.unlink()
    path.symlink_to("gone")


def half_written(path):
    xr.load_dataset(path, decode_times=False).drop_encoding().to_netcdf(path, format="NETCDF3_64BIT")
    cut(path, 20_000)


def cut_down(path):
    rewritten(path, path, lambda state: state[["XLAT"]])


@pytest.mark.parametrize("damage", [dangling, half_written, cut_down, lambda path: cut(path, 0)])
def test_a_bad_file_is_passed_over_and_the_answer_says_if_that_lost_the_ground(cli, steep, damage):
    rewritten(steep / "wrfinput_d01", steep / "spare.nc", as_geo_em)
    damage(steep / "wrfinput_d01")
    finished = cli("check", steep, "--json")
    assert "ground of domain 1 was not tested" in first_sentence(finished.json)
    assert finished.err.count("wrfinput_d01") == 1
    (steep / "spare.nc").rename(steep / "geo_em.d01.nc")
    assert found(cli, steep, steep / "wrfinput_d01") == ("slope", 0.83, False)


def test_tiles_are_refused_only_if_nothing_else_gives_the_ground(cli, steep):
    rewritten(steep / "wrfinput_d01", steep / "wrfinput_d01_0000", as_a_tile)
    rewritten(steep / "wrfinput_d01", steep / "spare.nc", as_geo_em)
    (steep / "wrfinput_d01").unlink()
    refused = cli("check", steep)
    assert refused.status == 2 and "join the tiles" in refused.err
    (steep / "spare.nc").rename(steep / "geo_em.d01.nc")
    finished = cli("check", steep, "--json")
    assert finished.json["outcome"] == "blows_up" and "join the tiles" in finished.err


def test_a_record_of_over_2_gib_is_sound_until_it_is_cut(tmp_path):
    path = tmp_path / "large.nc"
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.set_fill_off()  # so that the file is sparse
        for name, size in {"Time": None, "z": 50, "y": 700, "x": 700}.items():
            file.createDimension(name, size)
        fields = [file.createVariable(f"F{n}", "f4", ("Time", "z", "y", "x")) for n in range(24)]
        fields[-1][1, -1, -1, -1] = 7
    with netcdf_file.opened(path) as file:
        assert file["F23"][1, -1, -1, -1] == 7
    os.truncate(path, path.stat().st_size - 8)
    with pytest.raises(si_model.InputError, match="cut short"), netcdf_file.opened(path):
        pass
    path.unlink()


def test_a_writer_is_suspected_and_lack_of_memory_is_not_damage(cli, steep, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(xr, "open_dataset", exhausted)
    refused = cli("check", steep)
    assert refused.status == 2 and "out of memory" in refused.err

    with open(steep / "wrfinput_d01", "r+b") as held:
        held.truncate(2000)
        fcntl.flock(held, fcntl.LOCK_EX)
        said = cli("check", steep).err
    assert "still writing" in said


def test_periodic_ground_has_the_same_slope_wherever_it_is_cut():
    height = 100 * np.random.default_rng(0).standard_normal((9, 12))
    grid = Grid(np.full(height.shape, 300.0), np.full(height.shape, 200.0), 5, (True, True))
    shifted = effective_slopes(np.roll(height, (4, 7), (0, 1)), grid)
    assert shifted == pytest.approx(np.roll(effective_slopes(height, grid), (4, 7), (0, 1)))


def test_without_its_parent_a_nest_loses_its_outer_rows_and_a_moving_nest_is_named(cli, invented):
    folder = invented("nest_with_a_cliff_at_its_edge", vortex_interval=[15, 15])
    (folder / "geo_em.d01.nc").unlink()
    result = cli("check", folder, "--json").json
    assert result["outcome"] == "untested" and "only its first ground" in result["untested"]
    assert cli("check", folder, "--set", "spec_bdy_width=0", "--json").json["outcome"] == "blows_up"


def test_geo_em_files_alone_can_be_checked(cli, invented, tmp_path):
    folder = invented("steep_nest")
    (folder / "namelist.input").unlink()
    nest = folder / "geo_em.d02.nc"
    rewritten(nest, nest, lambda state: state.assign_attrs(i_parent_start=9, j_parent_start=12))
    result = cli("check", folder, "--json").json
    assert [(one["dx"], one["dt"], one["cause"]) for one in result["domains"]] == [
        (1500, 7.5, None),
        (500, 2.5, "slope"),
    ]
    assert "no namelist.input" in result["caveats"][0]
    shutil.copy(folder / "geo_em.d02.nc", tmp_path)
    assert cli("check", "geo_em.d02.nc", "--set", "epssm=0.1,0.9", "--exit-code").status == 3
