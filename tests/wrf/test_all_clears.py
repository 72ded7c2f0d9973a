"""Runs that must not pass for sound. The folders in data/wrf_checks hold one example of each kind."""

import json

import pytest
from helpers.wrf_runs import cut, pasted, rewritten


def checked(cli, *arguments):
    finished = cli("check", *arguments, "--json", "--exit-code")
    return finished.status, json.loads(finished.out)


@pytest.mark.parametrize("damage", [lambda path: cut(path, 3000), lambda path: path.unlink()])
def test_ground_that_cannot_be_read_is_untested(cli, invented, damage):
    folder = invented("too_steep")
    damage(folder / "geo_em.d01.nc")
    status, result = checked(cli, folder)
    assert (status, result["outcome"]) == (3, "untested") and "geo_em.d01.nc" in result["answer"]


def test_a_nest_is_never_periodic(cli, invented):
    folder = invented("steep_nest")
    slopes = [
        checked(cli, folder, "--set", f"periodic_x={value}")[1]["domains"][1]["effective_slope"]
        for value in ("F,F", "F,T")
    ]
    assert slopes[0] == slopes[1]


def test_an_adaptive_step_is_tested_at_its_longest(cli, invented):
    folder = invented("adaptive_step")
    assert checked(cli, folder)[0] == 1
    first = checked(cli, folder)[1]["domains"][0]["dt"]
    assert not checked(cli, folder, "--set", f"max_time_step={int(first)}")[1]["domains"][0]["blows_up"]


def test_a_nest_whose_ground_is_unseen_gets_at_least_its_parents_epssm(cli, invented):
    folder = invented("parent_under_a_nest", feedback=0)
    (folder / "geo_em.d02.nc").unlink()
    parent = folder / "geo_em.d01.nc"
    rewritten(parent, parent, lambda state: state.assign(HGT_M=7 * (state.HGT_M - state.HGT_M.min())))
    pasted(folder, {"hybrid_opt": 0})
    own, nests = checked(cli, folder)[1]["fixes"][0]["epssm"]
    assert nests >= own > 0.1


@pytest.mark.parametrize(("name", "value"), [("p_top_requested", 5000), ("hybrid_opt", 0)])
def test_a_setting_that_differs_from_the_wrfinput_stops_wrf(cli, copied, name, value):
    folder = copied(
        "jet", True, lambda state: state.assign(P_TOP=0 * state.P_TOP + 1e4), p_top_requested=10_000
    )
    made = folder / "wrfinput_d01"
    rewritten(made, made, lambda state: state.assign_attrs(MAP_PROJ=1, HYBRID_OPT=2))
    for arguments, expected in (([], False), (["--set", f"{name}={value}"], True)):
        stops = checked(cli, folder, "--set", "hybrid_opt=2", *arguments)[1]["stops"]
        assert (name in [stop["setting"] for stop in stops]) == expected


def test_the_drafts_of_a_killed_smooth_are_in_sight_and_the_next_one_clears_them(cli, invented, tmp_path):
    drafts = tmp_path / "new/smooth.si-model-drafts"
    drafts.mkdir(parents=True)
    (drafts / "geo_em.d01.nc").write_text("half a file")
    assert cli("smooth", invented("too_steep"), "-o", "new").status == 0
    assert sorted(path.name for path in drafts.parent.iterdir()) == ["geo_em.d01.nc", "smoothed.png"]
