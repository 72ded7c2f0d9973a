import numpy as np
import pytest
import xarray as xr
from cases import CONVECTIVE, case_with

import si_model

SMALL = {"grid__levels": 10, "grid__nx": 4}


def is_stable(case, key, value):
    return bool(si_model.analyse(case.replace({key: value}), predict="all").stable)


def test_the_window_for_several_soundings_is_what_they_share(cli, tmp_path):
    for kelvin in (220, 280):
        (tmp_path / f"{kelvin}.csv").write_text(f"p [hPa],T [K]\n1000,{kelvin}\n1,{kelvin}\n")
    settings = ["--set", "scheme.dt=10000", "--set", "grid.nx=4"]
    advice = cli("advise", "--soundings", "220.csv", "280.csv", *settings, "--json").json
    assert np.array(advice["reference_temperature_windows"]) == pytest.approx(np.array([[140, 440]]), abs=1)


def test_every_window_is_found_and_ends_where_the_verdict_changes():
    case = case_with(**SMALL)
    advice = si_model.advise(case)
    windows = advice.reference_temperature_windows.values
    assert len(windows) > 1
    for low, high in windows:
        around = [is_stable(case, "reference.temperature", t) for t in (low - 0.1, low, high, high + 0.1)]
        assert around == [False, True, True, False]
    longest = advice.longest_stable_dt.item()
    assert is_stable(case, "scheme.dt", longest) and not is_stable(case, "scheme.dt", 1.01 * longest)


def test_a_looser_tolerance_gives_a_wider_window():
    tight, loose = (
        si_model.advise(case_with(**SMALL), tolerance=tolerance).reference_temperature_windows.values
        for tolerance in (1e-6, 1e-2)
    )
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
    assert si_model.plot(tmp_path / "advice.nc").axes


def test_physical_growth_is_not_held_against_the_scheme():
    advice = si_model.advise(case_with(atmosphere__temperature=CONVECTIVE, scheme__dt=5, **SMALL))
    assert advice.gamma_physical > 1.005
    assert advice.stable and "cure" not in advice.dims
    assert any(low <= 300 <= high for low, high in advice.reference_temperature_windows.values)
