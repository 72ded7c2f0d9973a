import contextlib
import signal
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from helpers.cases import CONVECTIVE, case_with, settings_of
from helpers.soundings import igra

import si_model
from si_model.commands.advise import command as advising
from si_model.commands.advise.search import Precision, Search
from si_model.support import progress
from validation.windows import split_explicit_case

SMALL = {"grid__levels": 10, "grid__nx": 4}


def is_stable(case, key, value):
    return bool(si_model.analyse(case.replace({key: value}), predict="all").stable)


def test_the_window_for_several_soundings_is_what_they_share(cli, tmp_path):
    for kelvin in (220, 280):
        (tmp_path / f"{kelvin}.csv").write_text(f"p [hPa],T [K]\n1000,{kelvin}\n1,{kelvin}\n")
    settings = ["--set", "scheme.dt=10000", "--set", "grid.nx=4", "--set", "grid.levels=16"]
    settings += ["--only", "reference.temperature"]
    advice = cli("advise", "--soundings", "220.csv", "280.csv", *settings, "--json").json
    assert np.array(advice["reference_temperature_windows"]) == pytest.approx(np.array([[140, 440]]), abs=1)


@pytest.fixture(scope="module")
def advice():
    return si_model.advise(case_with(**SMALL))


def test_every_window_is_found_and_ends_where_the_verdict_changes(advice):
    case = case_with(**SMALL)
    windows = advice.reference_temperature_windows.values
    assert len(windows) > 1
    for low, high in windows:
        around = [is_stable(case, "reference.temperature", t) for t in (low - 0.1, low, high, high + 0.1)]
        assert around == [False, True, True, False]
    longest = advice.longest_stable_dt.item()
    assert is_stable(case, "scheme.dt", longest) and not is_stable(case, "scheme.dt", 1.01 * longest)


def test_a_looser_tolerance_gives_a_wider_window(advice):
    tight = advice.reference_temperature_windows.values
    loosely = si_model.advise(case_with(**SMALL), tolerance=1e-2, only="reference.temperature")
    loose = loosely.reference_temperature_windows.values
    assert len(loose) == 1 and np.ptp(loose) > np.diff(tight).sum()


def test_cures_are_ranked_and_the_best_is_confirmed_by_a_run(tmp_path):
    case = case_with(atmosphere__temperature=225, equations__vertical="d_hat", **SMALL)
    si_model.advise(case, output=tmp_path / "advice.nc")
    advice = xr.load_dataset(tmp_path / "advice.nc")
    assert (advice.cure_key[0], advice.cure_value[0]) == ("equations.vertical", "d")
    assert advice.confirmed and advice.gamma_measured == pytest.approx(1, abs=1e-4)
    cured = advice.cure_stable.values.tolist()
    assert cured == sorted(cured, reverse=True)
    assert cured == [
        is_stable(case, *cure) for cure in zip(advice.cure_key.values, advice.cure_value.values, strict=True)
    ]
    bars = si_model.plot(tmp_path / "advice.nc").axes[-1].patches
    assert [bar.get_width() for bar in bars] == pytest.approx(np.maximum(advice.cure_gamma.values - 1, 0))


def test_physical_growth_is_not_held_against_the_scheme():
    advice = si_model.advise(case_with(atmosphere__temperature=CONVECTIVE, scheme__dt=5, **SMALL))
    assert advice.gamma_physical > 1.005
    assert advice.stable and "cure" not in advice.dims
    assert any(low <= 300 <= high for low, high in advice.reference_temperature_windows.values)


def test_advice_leads_with_the_window_around_the_users_own_step(cli):
    finished = cli("advise", *settings_of(**SMALL, scheme__dt=60), "--only", "scheme.dt", "--json")
    result = finished.json
    ((low, high),) = (ends for ends in result["dt_windows"] if ends[0] <= 60 <= ends[1])
    said = " ".join(finished.err.split())
    assert result["dt_limit"] == high and f"from {low:g} to {high:g} s" in said
    assert result["longest_stable_dt"] == result["dt_windows"][0][1] < low


def test_the_diffusion_offered_is_near_the_weakest(cli):
    keys = SMALL | {"reference__temperature": 460}
    cures = {cure["key"]: cure for cure in cli("advise", *settings_of(**keys), "--json").json["cures"]}
    cure = cures["diffusion.time"]
    time = float(cure["value"])
    assert cure["stable"] and "scheme.implicit_weight" in cures
    assert [is_stable(case_with(**keys), "diffusion.time", x * time) for x in (1, 1.7)] == [True, False]


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
def test_advice_on_a_file_of_many_soundings_holds_for_them_all(cli, tmp_path):
    kelvins = [*np.linspace(235, 265, 38), 220, 280]
    (tmp_path / "year.txt").write_text(igra(np.outer(np.roll(kelvins, 17) - 273.15, np.ones(5))))
    settings = settings_of(**SMALL, scheme__dt=10_000)
    finished = cli(
        "advise", "--soundings", "year.txt", *settings, "--only", "reference.temperature", "--json"
    )
    assert "40 soundings" in finished.err
    windows = np.array(finished.json["reference_temperature_windows"])
    assert windows == pytest.approx(np.array([[140, 440]]), abs=1)


def test_one_progress_bar_covers_the_job_and_never_goes_back(monkeypatch):
    bars = []

    def recording(label, total, shown):
        bars.append((total, done := []))
        return contextlib.nullcontext(done.append)

    monkeypatch.setattr(advising, "progress_bar", recording)
    si_model.advise(case_with(equations__vertical="d_hat", **SMALL), progress=True)
    ((total, done),) = bars
    assert done == sorted(done) and done[0] < total / 10 and done[-1] == total


def test_a_log_gets_two_lines_of_progress_a_minute_with_the_time_left(monkeypatch, capsys):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(progress, "time", clock)
    now = 0
    with progress.progress_bar("Advising", 300, True) as update:
        for now in range(125):
            update(now)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 4
    assert "124/300, about 2.93 min left" in lines[-1]


def test_a_weak_and_narrow_first_band_is_the_limit():
    """A sweep finds Γ of up to 1.010 from 147 to 149 s, and then none up to 165 s."""
    assert 145 < si_model.advise(split_explicit_case(17), quick=True).dt_limit_blow_up < 147


def test_on_many_levels_a_cures_gamma_is_not_a_short_runs_noise():
    keys = {"grid__levels": 42, "grid__nx": 2, "scheme__name": "two_level_extrapolating"}
    advice = si_model.advise(case_with(**keys, atmosphere__temperature=250))
    assert advice.cure_stable.any()
    assert advice.cure_gamma[advice.cure_stable].max() < 1 + 1e-6


def test_the_answers_come_in_order_and_only_one_key_is_searched(cli):
    names = [
        "dt_limit_blow_up",
        "stable",
        "dt_limit",
        "cure_key",
        "dt_windows",
        "reference_temperature_windows",
    ]

    def order(**options):
        seen = []
        si_model.advise(case_with(**SMALL, scheme__dt=500), report=seen.append, **options)
        return list(dict.fromkeys(name for so_far in seen for name in names if name in so_far))

    assert order() == names and order(quick=True) == names[:3]
    assert order(only="scheme.dt") == [*names[:3], "dt_windows"]
    finished = cli("advise", *settings_of(**SMALL), "--only", "reference.temperature", "--json")
    assert [key for key in finished.json if key.endswith("windows")] == ["reference_temperature_windows"]
    assert not finished.json["cures"] and "reference.temperature is stable from" in finished.err
    assert "choose from scheme.dt, reference.temperature" in cli("advise", "--only", "wind.speed").err


def test_a_run_that_cannot_tell_confirms_no_cure(cli):
    keys = {"grid__levels": 8, "grid__nx": 4, "atmosphere__temperature": 225, "equations__vertical": "d_hat"}
    finished = cli("advise", *settings_of(**keys, run__forecast_length=3e7), "--json")
    assert finished.json["cures"][0]["stable"]
    assert finished.json["confirmed"] is False


def test_a_value_that_any_trial_refutes_is_in_no_window():
    """Whether the screens or the verdict see a failure, and wherever it lies."""
    refuted = set()

    class Trials:
        def each(self, task, values):
            return [task(self, value) for value in values]

        def failure(self, change, thorough, near=None):
            return self.failed(change["x"], change["x"] > 80 or (thorough and 40 < change["x"] < 50))

        def judged_failure(self, change):
            return self.failure(change, True) or self.failed(
                change["x"], change["x"] < 12 or 60 < change["x"] < 62
            )

        def failed(self, value, fails):
            refuted.update([value] * fails)
            return fails

    search = Search(Trials(), "x", range(1, 101), Precision(0, stride=5, digits=2))
    assert (search.limit(61), search.limit(70), search.limit(5)) == (60, 80, None)
    found = search.windows()
    assert found == [(12, 40), (50, 60), (62, 80)] and search.first_limit() == 40
    assert not any(low <= value <= high for low, high in found for value in refuted)


def test_an_interrupt_leaves_the_answers_so_far_and_spares_an_earlier_file(tmp_path):
    def interrupt(so_far):
        if "dt_limit" in so_far:
            signal.raise_signal(signal.SIGINT)

    si_model.advise(case_with(**SMALL), output=tmp_path / "advice.nc", only="scheme.dt")
    earlier = (tmp_path / "advice.nc").read_bytes()
    with pytest.raises(KeyboardInterrupt):
        si_model.advise(case_with(**SMALL), output=tmp_path / "advice.nc", report=interrupt)
    partial = xr.load_dataset(tmp_path / "advice.partial.nc")
    assert (
        partial.status == "partial"
        and "dt_limit" in partial
        and "reference_temperature_windows" not in partial
    )
    assert "Partial" in si_model.plot(tmp_path / "advice.partial.nc").get_suptitle()
    assert (tmp_path / "advice.nc").read_bytes() == earlier


@pytest.mark.filterwarnings("ignore::si_model.InputWarning")
def test_a_cure_with_a_margin_holds_in_more_wind_at_a_longer_step_and_comes_first(cli, tmp_path):
    (tmp_path / "namelist.input").write_text(
        "&time_control run_hours=24 /&domains time_step=36 dx=3000 e_vert=9 /"
    )
    (tmp_path / "case.toml").write_text(cli("import", "namelist.input", "--set", "grid.nx=16").out, "utf-8")
    finished = cli("advise", "case.toml", "--set", "wind.speed=80", "--json")
    cures = [cure for cure in finished.json["cures"] if cure["stable"]]
    margins = [cure["has_margin"] for cure in cures if cure["key"] != "advection.order"]
    assert margins == sorted(margins, reverse=True) and margins[0]
    assert "advection.order" not in [cure["key"] for cure in cures[:-1]]
    for cure in (cure for cure in cures if cure["has_margin"]):
        case = si_model.load_case(tmp_path / "case.toml", {cure["key"]: cure["value"], "wind.speed": 88})
        assert is_stable(case, "scheme.dt", 1.1 * case.scheme.dt)


@pytest.mark.parametrize(("dt", "is_offered"), [(20, True), (200, False)])
def test_a_step_under_a_tenth_of_the_users_is_no_cure(dt, is_offered):
    advice = si_model.advise(case_with(scheme__name="rk4", scheme__dt=dt, grid__levels=4, grid__nx=2))
    assert 3 < advice.dt_limit < 20 and ("scheme.dt" in advice.cure_key.values) == is_offered
