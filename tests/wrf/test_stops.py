"""The invented folders in data/wrf_checks, and the other reasons for which WRF stops by itself."""

import json

import numpy as np
import pytest
from helpers.cases import case_with
from helpers.samples import DATA
from helpers.wrf_runs import assert_as_expected, first_sentence, pasted, rewritten

from si_model.wrf.dialect import DIALECT
from si_model.wrf.namelist_lines import step_settings

EXPECTED = json.loads((DATA / "wrf_checks/expected.json").read_text())
OPENINGS = {
    "stops": "WRF will stop",
    "blows_up": "will blow up",
    "at_risk": "is at risk",
    "holds": "All holds",
    "untested": "not tested",
}
STATUS = {"holds": 0, "stops": 1, "blows_up": 1, "at_risk": 3, "untested": 3}


@pytest.mark.parametrize("name", EXPECTED)
def test_an_invented_folder(cli, invented, name):
    entry = EXPECTED[name]
    folder = invented(name)
    finished = cli("check", folder, "--json", "--exit-code")
    result = json.loads(finished.out)
    assert_as_expected(result, entry)
    assert finished.status == STATUS[result["outcome"]]
    assert OPENINGS[result["outcome"]] in first_sentence(result)
    assert entry.get("must_say", "") in result["answer"]
    if result["ending"] in ("stopped", "crashed"):
        assert result["ending"] in first_sentence(result)
    assert result["fixes"] or not entry.get("cured")
    before = (folder / "namelist.input").read_text()
    for fix in result["fixes"]:
        (folder / "namelist.input").write_text(before)
        pasted(folder, fix)
        after = cli("check", folder, "--json").json
        lacks_ground = any(domain["effective_slope"] is None for domain in after["domains"])
        assert after["outcome"] == ("untested" if lacks_ground else "holds")


def test_one_fix_cures_several_stops_and_each_line_stands_under_its_group(cli, invented):
    folder = invented("high_ground", e_vert=30, time_step=80)
    result = cli("check", folder, "--json").json
    assert [stop["setting"] for stop in result["stops"]] == ["e_vert", "etac", "time_step"]
    assert result["fixes"] == [{"e_vert": [33], "etac": 0.1, "time_step": 54}]
    assert (
        "  &domains\n    e_vert = 33,\n    time_step = 54,\n  &dynamics\n    etac = 0.1,"
        in cli("check", folder).out
    )


def test_an_old_release_and_an_idealised_run_have_no_limit_on_the_ratio(cli, copied):
    folder = copied("steep", True, time_step=4, p_top_requested=9999.953)

    def stops(**attributes):
        rewritten(
            folder / "wrfinput_d01", folder / "wrfinput_d01", lambda state: state.assign_attrs(attributes)
        )
        return [stop["setting"] for stop in cli("check", folder, "--json").json["stops"]]

    assert stops(MAP_PROJ=0) == []
    assert stops(MAP_PROJ=1) == ["time_step"]
    assert stops(TITLE="OUTPUT FROM REAL_EM V4.1.5 PREPROCESSOR") == []


@pytest.mark.parametrize(
    ("text", "stopped"),
    [
        ("&domains e_vert = 45. /", ["e_vert"]),
        ("&domains e_vert = 45 / &dynamics damp_opt = 3, 3 /", ["damp_opt"]),
        ("&domains e_vert = 45 / &physics w_damping = 1 /", ["w_damping"]),
        ("&domains e_vert = 45, dy = 3000. /\n&geogrid dy = 3000 /", []),
    ],
)
def test_what_fortran_rejects(cli, narrow, tmp_path, text, stopped):
    narrow()
    (tmp_path / "namelist.input").write_text(text.replace("&domains", "&domains time_step = 15, dx = 3000,"))
    assert [stop["setting"] for stop in cli("check", "--json").json["stops"]] == stopped


@pytest.mark.parametrize("dx", [900, 300, 450, 1300, 3000, 333.333])
@pytest.mark.parametrize("per_km", [6, 6.1, 9])
def test_no_step_that_is_offered_stops_wrf(dx, per_km):
    case = case_with(scheme__name="split_explicit", grid__dx=dx, origin__model="wrf")
    lines = step_settings(case, DIALECT.typed_step(case, per_km * dx / 1000))
    single = {name: np.float32(value) for name, value in lines.items()}
    step = single["time_step"] + single["time_step_fract_num"] / single.get("time_step_fract_den", 1)
    assert step / (np.float32(dx) / 1000) <= single.get("reasonable_time_step_ratio", 6)
    assert per_km > 6 or "reasonable_time_step_ratio" not in lines


@pytest.mark.parametrize(("dx", "dt", "is_set"), [(500, 1.8, True), (800, 2.2, False), (800, 1.9, True)])
def test_an_adaptive_fix_lowers_the_rounded_least_step(dx, dt, is_set):
    case = case_with(scheme__name="split_explicit", grid__dx=dx, origin__adaptive_step=True)
    assert ("min_time_step" in step_settings(case, dt)) == is_set


def test_set_takes_the_place_of_a_whole_line(cli, invented):
    folder = invented("steep_nest", epssm=[0.9, 0.9])
    assert cli("check", folder, "--exit-code").status == 0
    assert cli("check", folder, "--set", "EPSSM=0.9", "--exit-code").status == 1
    assert not cli("check", invented("wrong_group"), "--set", "epssm=0.5", "--json").json["stops"]
