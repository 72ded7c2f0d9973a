"""The experiments at small size, the quick sections of the validation, and the benchmark's peer."""

import copy
import json
import runpy
import sys
import warnings

import nbformat
import numpy as np
import pytest
import xarray as xr
from helpers.cases import case_with
from helpers.samples import ROOT
from nbclient import NotebookClient

import si_model
from si_model.files.preparing import prepare
from validation import accuracy, claims, listings, own_model, reference, steep, terrain, windows, wrf
from validation.benchmark import peers, stepping
from validation.discrete import noisy_model
from validation.table import Row, Unavailable, show

FOLDER = ROOT / "experiments"
SCRIPTS = sorted(FOLDER.glob("*.py"))


def small(script, out):
    """Runs the script in this process, which has the libraries loaded already."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(FOLDER)
        patch.setattr(sys, "argv", [str(script), "--small", "--out", str(out)])
        runpy.run_path(script, run_name="__main__")
    assert (out / f"{script.stem}.png").stat().st_size > 10_000
    return xr.load_dataset(out / f"{script.stem}.nc")


@pytest.mark.parametrize(
    "script",
    [
        path
        for path in SCRIPTS
        if path.stem not in ("common", "imex", "resonance", "smoothing", "steep_ground")
    ],
    ids=lambda path: path.stem,
)
def test_an_experiment_measures_what_it_predicts(tmp_path, script):
    result = small(script, tmp_path)
    if "published" in result:
        assert result.steepest.values == pytest.approx(result.published.values)
    else:
        predicted = result.get("gamma_matrix", result.get("gamma_analytic"))
        predicted, measured = (
            gamma.values.ravel() for gamma in xr.broadcast(predicted, result.gamma_measured)
        )
        predicted, measured = predicted[np.isfinite(measured)], measured[np.isfinite(measured)]
        grows = predicted > 1.005  # a run of a few thousand steps resolves no slower growth
        assert grows.any() and measured[grows] - 1 == pytest.approx(predicted[grows] - 1, rel=0.05)
        assert not (np.abs(measured - predicted)[~grows] > 1e-3).any()
    with warnings.catch_warnings(action="error", category=si_model.InputWarning):
        assert si_model.plot(tmp_path / f"{script.stem}.nc").axes


def test_the_longest_steps_of_all_nine_schemes_that_tempest_has(tmp_path):
    """The figures are a separate implementation's. The gaps to Tempest are those that the manual reports."""
    separate = {"ars222": 118, "ssp222": 118, "ssp322": 118, "ars232": 190, "ssp433": 248, "ssp332": 299}
    separate |= {"ars443": 267, "ars233": 312, "ars343": 417}
    result = small(FOLDER / "imex.py", tmp_path)
    assert result.longest_step.to_series().to_dict() == pytest.approx(separate, rel=0.01)
    ratios = (result.longest_step / result.tempest).to_series()
    assert ratios.pop("ssp322") == pytest.approx(0.37, abs=0.01) and ratios.between(0.72, 1.35).all()


def test_the_steepest_slopes_lie_a_little_above_the_published_ones(tmp_path):
    result = small(FOLDER / "steep_ground.py", tmp_path)
    assert result.steepest.values.ravel() == pytest.approx([0.48, 0.62], abs=0.006)
    assert result.published.values.ravel().tolist() == [0.4, 0.55]


def test_smooth_moves_the_ground_less_than_geogrid_for_the_same_slope(tmp_path):
    result = small(FOLDER / "smoothing.py", tmp_path)
    own = result.sel(smoother="si-model smooth")
    assert (own.slope <= [1.1, 0.6]).all()
    plain = result.sel(smoother="1-2-1")
    assert own.rms_change[0] < np.interp(own.slope[0], plain.slope[::-1], plain.rms_change[::-1]) / 2
    assert (result.slope.sel(smoother="smth-desmth") > 0.6).all()


def test_the_notebook_runs_and_is_kept_with_its_pictures(tmp_path):
    kept = nbformat.read(FOLDER / "paper.ipynb", 4)
    fresh = NotebookClient(copy.deepcopy(kept), resources={"metadata": {"path": tmp_path}}).execute()

    def outputs(notebook):
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]

    pictures = [sum("image/png" in one.get("data", {}) for one in outputs(book)) for book in (kept, fresh)]
    printed = [
        "".join(one.text for one in outputs(book) if one.get("name") == "stdout") for book in (kept, fresh)
    ]
    assert pictures[0] == pictures[1] >= 4 and printed[0] == printed[1]


def test_the_runs_of_wrf_over_the_jacksboro_fault():
    entries = json.loads((FOLDER.parent / "validation/slope_runs.json").read_text())
    runs = [steep.predicted(entry) for entry in entries if "height" in entry]
    assert sum(run.blew_up != (run.ratio > 1) for run in runs) == 1  # one of the two misses among all 100
    assert sum(run.distance <= 1 for run in runs if run.distance is not None) == 7


def test_each_treatment_of_orography_resonates_at_its_own_step(tmp_path):
    response = small(FOLDER / "resonance.py", tmp_path).response
    lagrangian, eulerian = response.sel(off_centring=0)
    assert lagrangian[1] > 1.5 > eulerian[1] and eulerian[2] > 1.5
    assert response.sel(off_centring=0.1)[0, 1] < lagrangian[1] / 1.5


@pytest.mark.parametrize(
    "section",
    [
        accuracy.packets,
        accuracy.bubble,
        accuracy.dispersion,
        lambda: claims.isothermal(levels=16),
        claims.realistic,
        claims.gal_chen,
        own_model.checks,
        reference.values,
        reference.every_wave,
        reference.waves,
        wrf.checks,
        lambda: wrf.graded(stride=5),
        steep.values,
        terrain.checks,
        lambda: windows.compared([windows.random_case(0)]),
    ],
)
def test_a_section_of_the_validation(section):
    assert show({"section": section}, []) == 0


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
@pytest.mark.parametrize("section", [reference.values_on_files, listings.arome, listings.arpege])
def test_a_section_on_outside_data(data, section, capsys):
    assert show({"section": section}, []) == 0
    assert "0 sections skipped" in capsys.readouterr().out


def test_an_empty_section_is_a_miss():
    assert show({"section": list}, []) == 1


@pytest.mark.parametrize(("value", "status"), [(0.5, 0), (2, 1), (np.nan, 1)])
def test_a_miss_sets_the_exit_status(value, status):
    assert show({"section": lambda: [Row("figure", value, most=1)]}, []) == status


def test_a_missed_goal_is_reported_and_only_the_guard_sets_the_exit_status(capsys):
    assert show({"section": lambda: [Row("time", 1.2, most=2, goal=1)]}, []) == 0
    assert "goal 1: missed" in capsys.readouterr().out
    assert show({"section": lambda: [Row("speed", 3, least=4, goal=8)]}, []) == 1


def test_nan_fails_without_a_bound_and_so_does_a_run_that_skips_everything():
    def skipped():
        raise Unavailable("needs a file")

    assert show({"section": lambda: [Row("figure", np.nan)]}, []) == 1
    assert show({"section": skipped}, []) == 1
    assert show({"one": skipped, "other": lambda: [Row("figure", 0, most=1)]}, []) == 0


def test_the_numpy_peer_takes_the_models_step():
    case = case_with(grid__nx=16)
    stepper = peers.numpy_stepper(peers.Equations(*prepare(case)))
    assert stepping.disagreement(noisy_model(case), stepper) < 1e-9
