"""The two limits on the step and on the wind."""

import re

import numpy as np
import pytest
from helpers.cases import case_with, settings_of
from helpers.samples import sample

import si_model
from si_model.commands.advise.scans import scans_of
from si_model.files.preparing import prepare

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

SMALL = {"grid__levels": 6, "grid__nx": 4}
RK4 = {
    "explicit": [[0, 0, 0, 0], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 1, 0]],
    "explicit_weights": [1 / 6, 1 / 3, 1 / 3, 1 / 6],
}
SPLIT = SMALL | {
    "scheme__name": "split_explicit",
    "scheme__dt": 8,
    "atmosphere__temperature": "us1976",
    "run__forecast_length": 86_400,
}


def opening(keys, **changes):
    return si_model.analyse(case_with(**keys | changes), predict="all").verdict.partition(" for ")[0]


def advised(cli, keys, only="scheme.dt"):
    finished = cli("advise", *settings_of(**keys), "--only", only, "--json")
    return finished.json, " ".join(finished.err.split())


def test_weak_growth_ends_the_first_limit_and_not_the_second(cli):
    keys = SMALL | {
        "equations__system": "hydrostatic",
        "grid__dx": 200_000,
        "scheme__dt": 1200,
        "scheme__asselin": 0.01,
        "wind__speed": 30,
        "reference__temperature": 140,
    }
    result, said = advised(cli, keys)
    grows, blows_up = result["dt_limit"], result["dt_limit_blow_up"]
    assert [opening(keys, scheme__dt=dt) for dt in (grows, blows_up, 1.01 * blows_up)] == [
        "Stable",
        "Unstable (weak growth)",
        "Unstable (blow-up)",
    ]
    assert f"Weak growth starts at steps above {grows:g} s" in said
    assert f"Nothing blows up at steps up to {blows_up:g} s" in said
    assert grows == float(f"{grows:.3g}") and blows_up > 1.02 * grows


def test_the_end_of_the_scan_is_no_limit(cli):
    result, said = advised(cli, SMALL | {"atmosphere__temperature": 300})
    assert result["dt_limit"] is result["dt_limit_blow_up"] is None
    assert result["longest_stable_dt"] == result["dt_windows"][0][1] and "no limit was found" in said
    assert "only in calm air over flat ground" in said
    (offer,) = re.findall(r"`(--set[^`]*)`", said)
    assert not cli("analyse", *settings_of(**SMALL), *offer.split(), "--json").json["stable"]


def test_the_scan_goes_low_enough_to_find_a_window(cli):
    tableau = RK4 | {name.replace("ex", "im"): value for name, value in RK4.items()}
    keys = SMALL | {
        "grid__levels": 12,
        "grid__dx": 153_700,
        "scheme__implicit": "vertical",
        "scheme__dt": 300,
    }
    result, _ = advised(cli, keys | {"scheme__tableau": tableau})
    assert 1 < result["dt_limit"] < 20
    assert opening(keys, scheme__tableau=tableau, scheme__dt=result["dt_limit"]) == "Stable"


@pytest.mark.parametrize(
    ("keys", "cause"), [({"scheme__sound_steps": 4}, "sound"), ({"wind__speed": 120}, "the wind")]
)
def test_a_split_explicit_limit_has_a_cause_and_an_updraught(cli, keys, cause):
    result, said = advised(cli, SPLIT | keys)
    limit = result["dt_limit_blow_up"]
    assert "blow-up" not in opening(SPLIT | keys, scheme__dt=limit)
    assert "blow-up" in opening(SPLIT | keys, scheme__dt=1.01 * limit)
    assert f"comes from {cause}" in said and said.count("updraught") == 1


def test_the_first_band_is_the_limit_from_any_step_even_if_it_ends_at_a_jump_in_the_sound_steps(
    cli, tmp_path
):
    """WRF's rule adds sound steps just above 30 s, and the diffusion follows the step."""
    namelist = sample("narrow_band.input").read_text()

    def imported(step):
        (tmp_path / "namelist.input").write_text(namelist.replace("time_step=18", step))
        (tmp_path / "case.toml").write_text(cli("import", "namelist.input").out, "utf-8")
        return "case.toml"

    limits = [cli("advise", imported(f"time_step={dt}"), "--quick", "--json") for dt in (18, 31)]
    (limit,) = {finished.json["dt_limit_blow_up"] for finished in limits}
    assert 28 < limit < 30 and limits[0].err.count(f"{limit:g} s") == 1
    assert "dt_windows" not in limits[0].json and limits[0].json["steepest_slope"] > 0
    typed = f"time_step=0, time_step_fract_num={round(10 * limit)}, time_step_fract_den=10"
    assert "blow-up" not in cli("analyse", imported(typed)).out
    assert "blow-up" in cli("analyse", imported("time_step=30")).out


def test_a_split_explicit_scan_passes_the_courant_limit_of_a_weak_wind():
    case, column = prepare(case_with(scheme__name="split_explicit", scheme__dt=5, wind__speed=15))
    assert 15 * scans_of(case, [column])["scheme.dt"].values[-1] / case.grid.dx == pytest.approx(2, abs=0.01)


def test_a_negative_wind_keeps_its_sign_in_the_limits_and_the_picture(cli, tmp_path):
    """With T̄ = T*, leap-frog's limit is k U Δt = 1: here 31.8 m/s."""
    keys = SMALL | {"atmosphere__temperature": 300, "wind__speed": -15}
    result, said = advised(cli, keys, "wind.speed")
    assert abs(result["wind_speed_limit"]) == pytest.approx(100 / np.pi, abs=0.2)
    assert "The case has -15 m/s" in said and "up to -31" in said
    assert "-15 m/s" in si_model.analyse(case_with(**keys)).verdict
