import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from helpers.cases import assert_same, case_with, settings_of
from helpers.samples import RUNS
from matplotlib.figure import Figure

import si_model
from si_model import InputError


def test_the_files_pass_the_cf_checker(tmp_path, narrow):
    case = case_with(grid__levels=8, grid__nx=16, run__steps=20)
    for coordinate in ("sigma", "eta", "gal_chen"):
        si_model.run(case.replace({"grid.coordinate": coordinate}), tmp_path / f"{coordinate}.nc")
    si_model.run(
        case.replace({"grid.coordinate": "eta", "terrain.slope": 0.1}), tmp_path / "ridge.nc", predict=0
    )
    si_model.run(windy := case.replace({"wind.speed": 20}), tmp_path / "wind.nc")
    hill = {"terrain.slope": 0.01, "sponge.bottom": 9000, "sponge.time": 100}
    si_model.waves(windy.replace(hill), tmp_path / "waves.nc")
    si_model.run(windy.replace({"scheme.name": "split_explicit", "scheme.dt": 10}), tmp_path / "staggered.nc")
    narrow()
    si_model.check(RUNS / "steep", tmp_path / "check.nc")
    checker = Path(sys.executable).with_name("compliance-checker")
    checked = subprocess.run([checker, "-t", "cf:1.8", *tmp_path.iterdir()], capture_output=True, text=True)
    assert checked.returncode == 0 and checked.stdout.count("All tests passed") == 8, checked.stdout


@pytest.mark.parametrize("snapshots", [0, 1, 4, 50])
def test_the_file_is_the_dataset(tmp_path, snapshots):
    case = case_with(run__snapshots=snapshots, run__steps=30, grid__nx=6)
    si_model.run(case, tmp_path / "run.nc").close()
    written = xr.load_dataset(tmp_path / "run.nc")
    assert_same(written, si_model.run(case))
    assert written.sizes.get("time", 0) == min(snapshots, 31)
    assert [file.name for file in tmp_path.iterdir()] == ["run.nc"]
    if snapshots:
        assert written.u.dims == ("time", "level", "x")
        assert written.elapsed[-1] == 600


def test_a_run_that_outlasts_the_calendars_is_written_and_drawn(cli, tmp_path):
    settings = settings_of(grid__levels=4, grid__nx=2, scheme__dt=1e7, run__steps=1_000_000)
    assert cli("run", *settings, "-o", "run.nc").status == cli("plot", "run.nc").status == 0
    assert xr.load_dataset(tmp_path / "run.nc").elapsed[-1] == 1e13


def test_the_file_and_the_picture_show_a_reference_profile(tmp_path):
    case = case_with(equations__system="hydrostatic", reference__temperature="us1976", grid__nx=2)
    profile = si_model.analyse(case, tmp_path / "a.nc").reference_temperature.values
    (drawn,) = (
        line for line in si_model.plot(tmp_path / "a.nc").axes[1].lines if line.get_label() == "reference"
    )
    assert np.ptp(profile) > 60 and np.array_equal(drawn.get_xdata(), profile)


def test_the_picture_of_a_run_holds_its_last_fields_and_its_growth(tmp_path):
    run = si_model.run(case_with(equations__vertical="d_hat", grid__nx=8), tmp_path / "run.nc")
    panels = si_model.plot(tmp_path / "run.nc").axes
    meshes = [axes.collections[0].get_array().data for axes in panels if axes.get_xlabel() == "x (km)"]
    assert np.array_equal(meshes, [run[name][-1] for name in ("u", "w", "temperature", "pressure")])
    (spectrum,) = (axes for axes in panels if axes.get_xlabel() == "wavelength (km)")
    assert np.array_equal(spectrum.lines[0].get_ydata(), run.gamma_measured)


@pytest.mark.parametrize("keys", [{}, {"grid__coordinate": "gal_chen"}, {"terrain__slope": 0.2}], ids=str)
@pytest.mark.parametrize("name", ["height", "actual_pressure"])
def test_xarray_draws_a_field_against_height_or_pressure(tmp_path, keys, name):
    case = case_with(grid__nx=8, run__steps=10, **keys)
    si_model.run(case, tmp_path / "run.nc", predict="none")
    for field in (xr.load_dataset(tmp_path / "run.nc").w.isel(time=-1), si_model.Model(case).fields.w):
        mesh = field.plot(x="x" if field[name].ndim > 1 else None, y=name, ax=Figure().subplots())
        assert mesh.axes.dataLim.ymax >= field[name].max() > 10_000


def test_the_formula_terms_give_the_pressure():
    result = si_model.analyse(case_with(grid__coordinate="eta", atmosphere__surface_pressure=90000))
    terms = result.level.formula_terms.split()
    ap, b, ps = (result[terms[terms.index(f"{term}:") + 1]] for term in ("ap", "b", "ps"))
    assert (ap + b * ps).values == pytest.approx(result.actual_pressure.values)


def test_a_run_is_repeated_from_its_file_alone(tmp_path):
    levels, sounding = tmp_path / "σ levels.txt", tmp_path / 'it\'s "$x^2$".csv'
    levels.write_text("0\n0.1\n0.37\n0.8\n1\n")
    sounding.write_text("p,T\n990,12.3\n500,-21\n10,-50\n")
    case = case_with(grid__levels=levels, atmosphere__temperature=sounding, run__seed=5, run__steps=50)
    first = si_model.run(case, tmp_path / "first.nc").load()
    levels.unlink()
    sounding.unlink()
    assert_same(si_model.run(tmp_path / "first.nc"), first)
    assert sounding.name in si_model.load_case(tmp_path / "first.nc").atmosphere.temperature.source


def test_a_newer_format_is_refused(tmp_path):
    si_model.analyse(output=tmp_path / "a.nc", predict=1)
    with netCDF4.Dataset(tmp_path / "a.nc", "a") as file:
        file.si_model_format += 1
    with pytest.raises(InputError, match="upgrade si-model"):
        si_model.load_case(tmp_path / "a.nc")


def test_a_part_of_a_run_is_drawn_or_what_it_lacks_is_named(cli, tmp_path):
    run = si_model.run(case_with(equations__vertical="d_hat", grid__nx=8), predict=2)
    run.isel(time=-1).drop_vars("u").to_netcdf(tmp_path / "last.nc")
    run.isel(level=3).to_netcdf(tmp_path / "level.nc")
    figure = si_model.plot(tmp_path / "last.nc")
    meshes = [axes.collections[0].get_array().data for axes in figure.axes if axes.get_xlabel() == "x (km)"]
    assert np.array_equal(meshes, [run[name][-1] for name in ("w", "temperature", "pressure")])
    refused = cli("plot", "level.nc")
    assert refused.status == 2 and "its level dimension" in refused.err


def test_a_colour_bar_gives_the_true_size_in_plain_numbers():
    run = si_model.run(case_with(equations__vertical="d_hat", grid__nx=2), predict="none")
    (bar,) = (axes for axes in si_model.plot(run).axes if axes.get_xlabel().startswith("u ("))
    power = int(bar.get_xlabel().split()[1][3:].translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")))
    true = np.log10(np.abs(run.u[-1]).max()) + run.log_scale[-1] / np.log(10)
    assert power + np.log10(float(bar.get_xticklabels()[-1].get_text())) == pytest.approx(
        true.item(), abs=0.03
    )
