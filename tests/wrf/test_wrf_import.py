"""WRF namelists: invented ones, and public ones where they are at hand."""

import json
import re
import tomllib

import numpy as np
import pytest
from helpers.samples import expectations, sample
from helpers.spreadsheets import encoded
from hypothesis import given, settings

import si_model
from si_model.core.case import value_of
from si_model.files.casefile import examples, from_toml
from si_model.files.preparing import prepare

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

NESTS = sample("short_lists.input").read_text()


def assert_gives_what_is_expected(cli, path, entry):
    finished = cli("import", path)
    assert all(word in finished.out + finished.err for word in entry.get("must_say", []))
    if entry.get("refuse"):
        assert finished.status == 2 and "si-model init wrf" in finished.err
        return
    default = from_toml(finished.out, {})
    assert default.origin.domain == entry.get("default_domain", default.origin.domain)
    assert default.run.forecast_length == entry.get("forecast_length", default.run.forecast_length)
    for number, expected in enumerate(entry["domains"], 1):
        case = from_toml(cli("import", path, "--domain", number).out, {})
        for key, value in expected.items():
            if "." in key:
                assert value_of(case, key) == (
                    value if isinstance(value, str) else pytest.approx(value, rel=2e-5)
                ), key
        assert case.scheme.sound_steps == expected.get("scheme.sound_steps")
        assert (case.sponge.rates or [None])[0] == expected.get("sponge_top")
        a, b = np.array([case.grid.levels.a, case.grid.levels.b])
        assert a.size == expected["half_levels"]
        for place, pressure in expected.get("pressures_Pa", {}).items():
            assert (a + 1e5 * b)[int(place)] == pytest.approx(pressure, abs=0.06)
        assert b[a.size // 2] == pytest.approx(expected.get("b_halfway", b[a.size // 2]), abs=1e-6)
        from_the_file, _ = prepare(case.replace({"grid.levels": path, "grid.level_set": number}))
        assert (from_the_file.grid.levels.a, from_the_file.grid.levels.b) == (tuple(a), tuple(b))


@pytest.mark.parametrize(("name", "entry"), expectations("wrf_namelists").items(), ids=lambda v: str(v)[:20])
def test_every_domain_of_an_invented_namelist(cli, name, entry):
    assert_gives_what_is_expected(cli, sample(name), entry)


def test_every_domain_of_the_public_namelists(cli, data):
    for name, entry in json.loads((data / "wrf/expected.json").read_text()).items():
        assert_gives_what_is_expected(cli, data / "wrf" / name, entry)


@pytest.fixture
def imported(cli, tmp_path):
    def call(old="", new="", *arguments):
        assert old in NESTS
        (tmp_path / "namelist.input").write_text(NESTS.replace(old, new))
        return cli("import", "namelist.input", *arguments)

    return call


def test_every_domain_is_listed_and_an_accidental_default_is_named(imported):
    finished = imported()
    rows = re.findall(r"^# +(\d) +(\S+) +(\S+) +(\S+)", finished.out, re.M)
    assert rows == [("1", "9000", "45", "5"), ("2", "3000", "15", "5"), ("3", "1800", "11.25", "6.25")]
    assert "epssm has no value for domains 2, 3" in finished.err and "leaves out terrain" in finished.out
    assert "epssm has" not in imported("epssm = 0.5", "epssm = 0.1").err


@pytest.mark.parametrize(
    ("setting", "values"),
    [
        ("epssm = 0.2, 0.3, 0.4,\n EPSSM = 0.6", [0.6, 0.3, 0.4]),
        ("epssm(2) = 0.3", [0.1, 0.3, 0.1]),
        ("epssm = , , 0.4", [0.1, 0.1, 0.4]),
        ("epssm = 3*0.25, $UNUSED, other = <x>, more = {{ y }}", [0.25] * 3),
    ],
)
def test_a_list_is_filled_as_fortran_fills_it(imported, setting, values):
    cases = [imported("epssm = 0.5", setting, "--json", "--domain", n).json for n in (1, 2, 3)]
    assert [case["scheme"]["off_centring"] for case in cases] == values


@pytest.mark.parametrize("placeholder", ["__DT__", "${DT}", "@DT@", "{{ DT }}", "<DT>"])
def test_a_placeholder_matters_only_where_it_is_needed_and_set_supplies_it(imported, placeholder):
    assert "forecast_length" not in imported(
        "run_hours = 0", f"run_hours = {placeholder}", "--json"
    ).json.get("run", {})
    refused = imported("time_step = 45", f"time_step = {placeholder}")
    assert (
        refused.status == 2
        and f"time_step = {placeholder}" in refused.err
        and "--set scheme.dt" in refused.err
    )
    case = imported("time_step = 45", f"time_step = {placeholder}", "--set", "scheme.dt=9", "--json").json
    assert (case["scheme"]["dt"], case["grid"]["dx"]) == (9, 1800)


@pytest.mark.parametrize(
    ("old", "new", "arguments", "cause"),
    [
        ("", "", ["--domain", 4], "no domain 4"),
        ("", "", ["--domain", 0], "no domain 0"),
        ("parent_id = 0, 1, 1", "parent_id = 0, 3, 2", [], "nest within itself"),
        ("parent_id = 0, 1, 1", "parent_id = 0, 2, 1", [], "nest within itself"),
        ("parent_id = 0, 1, 1", "parent_id = 0, 7, 1", [], "the parent 7"),
        ("e_vert = 40, 40, 40, 28", "e_vert = 5, eta_levels = 1, 0.5, 0.6, 0.2, 0", [], "cross"),
        ("e_vert = 40, 40, 40, 28", "e_vert = 5, eta_levels = 1, 0.5, 0", [], "has 3 values"),
        ("w_damping = 1", "rk_ord = 1", [], "rk_ord = 1"),
        ("6, 8,", "6, 8, 5,", [], "time_step_sound = 5"),
    ],
)
def test_bad_input_gets_one_error(imported, old, new, arguments, cause):
    finished = imported(old, new, *arguments)
    assert (finished.status, finished.out, finished.err.count("Error:")) == (2, "", 1)
    assert cause in finished.err


def test_sixth_order_diffusion_and_a_slice(imported):
    case = imported("w_damping = 1", "diff_6th_opt = 2, e_sn = 3", "--domain", 1, "--json").json
    assert case["diffusion"] == {"steps": 2 / 0.12, "order": 6} and case["grid"]["diagonal"] is False


@settings(max_examples=10)
@given(encoded(NESTS.upper()))
def test_any_encoding_and_letter_case_reads_the_same(tmp_path, content):
    (tmp_path / "short_lists.input").write_bytes(content)
    assert si_model.import_listing(tmp_path / "short_lists.input") == si_model.import_listing(
        sample("short_lists.input")
    )


def test_the_example_has_wrfs_defaults(tmp_path):
    (tmp_path / "namelist.input").write_text("&domains time_step = 18, dx = 3000, e_vert = 45 /")
    imported, example = (
        tomllib.loads(si_model.import_listing(tmp_path / "namelist.input")),
        tomllib.loads(examples()["wrf"]),
    )
    for name in "ab":
        assert example["grid"]["levels"][name] == pytest.approx(
            imported["grid"]["levels"][name], rel=1e-6, abs=1e-8
        )
    assert example["sponge"]["rates"] == pytest.approx(imported["sponge"]["rates"], abs=1e-6)
    assert all(example[name] == imported[name] for name in ("scheme", "advection", "origin"))
    assert example["wind"] == imported["wind"] | {"speed": 80}


def test_advice_on_a_nest_speaks_the_namelists_language(imported, cli, tmp_path):
    text = imported(
        "e_vert = 40, 40, 40", "e_vert = 7, 7, 7", "--set", "grid.nx=8", "--set", "scheme.dt=30"
    ).out
    (tmp_path / "nest.toml").write_text(text, "utf-8")
    finished = cli("advise", "nest.toml", "--json", "--tolerance", "0.003")
    result, said = finished.json, " ".join(finished.err.split())
    assert f"up to {result['dt_limit_blow_up']:.3g} s" in said
    assert "for domain 3 alone" in said and "si-model check" in said
    settings = {cure["key"]: cure["setting"] for cure in result["cures"]}
    assert settings["scheme.off_centring"].startswith("epssm(3) = ")
    assert any("leaves out terrain" in caveat for caveat in result["caveats"])

    # The line for the step is pasted as it is, and WRF takes whole numbers there.
    line = settings["scheme.dt"]
    assert re.fullmatch(
        r"time_step = \d+, time_step_fract_num = 0, reasonable_time_step_ratio = [\d.]+", line
    )
    (step,) = (float(cure["value"]) for cure in result["cures"] if cure["key"] == "scheme.dt")
    assert imported("time_step = 45", line, "--domain", 3, "--json").json["scheme"]["dt"] == pytest.approx(
        step
    )
