"""`compare`, on WRF's output, on our own, and on files and tables as other models write them."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers.cases import case_with
from helpers.samples import DATA

import si_model
from si_model.files.casefile import to_toml

EXPECTED = json.loads((DATA / "growth/expected.json").read_text())
CASE = case_with(grid__nx=8, equations__vertical="d_hat", run__steps=400, run__snapshots=41)


@pytest.fixture(scope="module")
def run():
    return si_model.run(CASE)


@pytest.fixture
def compared(cli, tmp_path):
    (tmp_path / "case.toml").write_text(to_toml(CASE))
    return lambda *arguments: cli("compare", "case.toml", *arguments, "--json")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_run_of_wrf(cli, name):
    folder = DATA / "growth" / name
    result = cli("compare", folder / "case.toml", folder / "wrfout.nc", "--json").json
    for key, value in EXPECTED[name].items():
        assert result[key] == (pytest.approx(value, rel=1e-5) if isinstance(value, float) else value), key


def test_our_own_run_agrees_past_the_range_of_a_double_and_is_drawn(compared, cli, tmp_path):
    run = si_model.run(CASE.replace({"run.steps": 20_000}), tmp_path / "run.nc")
    assert run.log_scale[-1] > 710
    result = compared("run.nc", "-o", "out.nc").json
    assert result["finding"] == "agrees"
    assert result["gamma_output"] == pytest.approx(result["gamma_predicted"], rel=1e-4)
    assert result["wavenumber_output"] == result["wavenumber_predicted"]
    assert result["height_output"] == result["height_predicted"]
    lines = {line.get_label(): line for line in si_model.plot(tmp_path / "out.nc").axes[0].lines}
    slope = np.polyfit(*lines["the predicted slope"].get_data(), 1)[0]
    assert 10**slope == pytest.approx(result["gamma_predicted"])
    assert len(lines["the fitted stretch"].get_xdata()) == xr.load_dataset(tmp_path / "out.nc").fitted.sum()


def test_files_in_any_order_with_uneven_times_a_zero_start_and_a_crash(compared, tmp_path, run):
    wind = run.w.reset_coords(drop=True).isel(time=np.unique(np.geomspace(1, 41, 30).astype(int)) - 1).copy()
    wind[0] = 0
    wind[-1] = np.nan
    for n, part in enumerate(np.array_split(np.arange(len(wind)), 3)):
        wind[part].rename("wa").drop_encoding().to_netcdf(tmp_path / f"{9 - n}.nc")
    result = compared("7.nc", "8.nc", "9.nc").json
    assert result["gamma_output"] == pytest.approx(run.gamma_matrix.max().item(), rel=0.01)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("step,norm", "{step},{norm:.6e}"),
        ("# time (h)   rms_w   cfl", "  {hours:.8f}  {norm:.6e}  0.3"),
        ("time_s;max|w|", "{seconds};{norm:.6E}"),
    ],
)
@pytest.mark.parametrize(("factor", "finding"), [(1, "agrees"), (1.4, "faster"), (0.7, "slower")])
def test_a_table_of_norms(compared, tmp_path, run, header, row, factor, finding):
    gamma = run.gamma_matrix.max().item() ** factor
    rows = [row.format(step=n, hours=n / 180, seconds=20 * n, norm=gamma**n) for n in range(0, 400, 10)]
    (tmp_path / "norms.txt").write_text("\n".join([header, *rows]))
    result = compared("norms.txt").json
    assert (result["finding"], result["gamma_output"]) == (finding, pytest.approx(gamma))


def test_a_table_as_fortran_prints_it_and_one_whose_norm_is_damaged(compared, tmp_path):
    rows = [f"{n} 1.0 0.100{'E' if n < 99 else ''}+{n + 1:02d}" for n in range(0, 200, 5)]
    (tmp_path / "norms.txt").write_text("\n".join(["step umax wmax", *rows, "200 1.0 *********"]))
    assert compared("norms.txt").json["gamma_output"] == pytest.approx(10)
    (tmp_path / "norms.txt").write_text("\n".join(["step umax wmax", *rows]).replace("0.100E+11", "0.1.1"))
    with pytest.raises(si_model.InputError, match="line 4"):
        si_model.compare(CASE, tmp_path / "norms.txt")


def test_xarray_and_pandas_objects(run):
    norms = np.sqrt((run.w**2).mean(["level", "x"])).to_series()
    frame = pd.DataFrame({"step": 10 * np.arange(41), "mine": norms.values, "other": 1.0})
    for output, variable in ((run, None), (run.u, None), (norms, None), (frame, "mine")):
        assert si_model.compare(CASE, output, variable=variable).finding == "agrees"


def test_if_it_cannot_tell_it_says_how_long_to_run_or_how_often_to_write(run):
    sparse = si_model.compare(CASE, run.isel(time=slice(None, None, 20)))
    assert sparse.finding == "too_few" and "write every" in sparse.answer
    short = si_model.compare(CASE, pd.Series(np.ones(9), pd.RangeIndex(9, name="step")))
    assert short.finding == "no_growth" and "run for" in short.answer
    assert (
        si_model.compare(CASE, pd.Series(np.ones(900), pd.RangeIndex(900, name="step"))).finding == "slower"
    )


def test_an_unknown_variable_or_time_is_refused_with_what_is_there(compared, tmp_path):
    values = ("record", "x"), np.ones((4, 8))
    xr.Dataset({"alpha": values, "beta": values}).to_netcdf(tmp_path / "odd.nc")
    for arguments, cause in (([], "alpha, beta"), (["--variable", "beta"], "record, x")):
        finished = compared("odd.nc", *arguments)
        assert finished.status == 2 and cause in finished.err
    assert "is an input" in compared("odd.nc", "-o", "odd.nc").err
