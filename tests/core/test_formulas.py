"""Schemes and variables that users write, by all three routes."""

import json
import signal

import numpy as np
import pytest
import xarray as xr
from helpers.cases import HILL, assert_same, case_with, cases, settings_of
from helpers.processes import RUN, cut_off
from helpers.samples import ROOT
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import si_model
from si_model.core.case import is_semi_lagrangian
from validation.discrete import noisy_model, one_step_error

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")

VALUES = json.loads((ROOT / "validation/formula_values.json").read_text())
LEAPFROG = "x[1] = solve(dt, x[-1] + dt*L(x[-1]) + 2*dt*E(x[0]))"
WILLIAMS = f"{LEAPFROG}\nf = 0.1*(x[1] - 2*x[0] + x[-1]); x[0] = x[0] + 0.6*f; x[1] = x[1] - 0.4*f"
SETTLS = "x[1] = solve(dt/2, upstream(x[0] + dt/2*(L(x[0]) + E(2*x[0] - x[-1]))) + dt/2*E(x[0]))"
CORRECTED = """
known = x[0] + (1 - a)*dt*(L(x[0]) + E(x[0]))
guess = solve(a*dt, known + a*dt*E(x[0]))
x[1] = solve(a*dt, known + a*dt*E(guess))
"""
SMALL = {"grid__levels": 6, "grid__nx": 4}


@pytest.mark.parametrize("kind", ["schemes", "variables"])
def test_the_checked_values(kind):
    for entry in VALUES[kind]:
        case = si_model.Case().replace(entry["case"])
        assert abs(si_model.matrices(case).eigenvalues[0]) == pytest.approx(entry["gamma_matrix"], abs=1e-6)
        assert case.scheme.order == entry.get("order", case.scheme.order)
        assert one_step_error(case) < 1e-9


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ({"scheme__formula": WILLIAMS}, {"scheme__asselin": 0.1, "scheme__williams": 0.6}),
        ({"scheme__formula": SETTLS}, {"scheme__name": "settls"}),
        (
            {"scheme__formula": CORRECTED, "scheme__parameters": {"a": 0.6}},
            {"scheme__name": "two_level", "scheme__iterations": 2, "scheme__off_centring": 0.2}
            | {"advection__method": "eulerian"},
        ),
    ],
    ids=["Williams", "SETTLS", "iterated"],
)
def test_a_named_scheme_is_its_formula_in_wind_and_with_damping(formula, named):
    air = SMALL | {"wind__profile": "jet", "wind__speed": 30, "diffusion__time": 500}
    own, theirs = (si_model.matrices(case_with(**air, **keys)).amplification for keys in (formula, named))
    assert np.abs(own - theirs).max() < 1e-11 * np.abs(theirs).max()


@st.composite
def multistep(draw, lagrangian):
    """A consistent scheme of up to four time levels, perhaps with a corrector and a filter."""
    count = draw(st.integers(1, 4))

    def weights():
        values = draw(st.lists(st.sampled_from([0, 0, 0.25, -0.3, 0.5]), min_size=count, max_size=count))
        return np.r_[1 - sum(values[1:]), values[1:]]

    def summed(values):
        levels = (f"{'upstream(' * n}x[{-n}]{')' * n}" if lagrangian else f"x[{-n}]" for n in range(count))
        return " + ".join(f"{value:.12g}*{x}" for value, x in zip(values, levels, strict=True))

    start = weights()
    span = 1 + start @ np.arange(count)
    assume(span > 0.2)
    tau = draw(st.sampled_from([0, 0.5, 0.7, 1.25])) * span
    known = f"{summed(start)} + {span - tau:.12g}*dt*L({summed(weights())})"
    fetch = "upstream" if lagrangian else ""
    lines = [f"y = {fetch}({known})", f"t = {tau:.12g}*dt", f"s = {span:.12g}*dt"]
    lines.append(f"x[1] = solve(t, y + s*E({summed(weights())}))")
    if draw(st.booleans()):
        lines.append("x[1] = solve(t, y + s*E(0.6*x[1] + 0.4*x[0]))")
    if count > 1 and not lagrangian and draw(st.booleans()):
        lines.append("x[0] = x[0] + 0.07*(x[1] - 2*x[0] + x[-1])")
    return "\n".join(lines)


@st.composite
def variables(draw, coordinate, system):
    power = st.sampled_from([-0.5, 0.3, 1, 2])
    keys = {"equations__temperature": f"T**{draw(power)}*(p/p0)**{draw(st.sampled_from([0, -0.2, 0.45]))}"}
    if coordinate == "gal_chen":
        return keys | {"equations__pressure": f"(p/p0)**{draw(power)}"}
    keys["equations__surface"] = f"(ps/p0)**{draw(power)}"
    if system == "euler":
        keys["equations__pressure"] = draw(st.sampled_from(["p*T**7", "log(p/pi)", "p/ps", "exner", "P"]))
        keys["equations__vertical"] = draw(st.sampled_from(["d", "dw/T_ref", "d*sqrt(T)", "-dw*pi"]))
    return keys


@pytest.mark.parametrize(
    ("coordinate", "system"), [("eta", "euler"), ("sigma", "hydrostatic"), ("gal_chen", "euler")]
)
@settings(max_examples=60)
@given(st.data(), st.booleans())
def test_one_step_of_any_formula_is_the_matrix(coordinate, system, draws, windy):
    named = draws.draw(
        cases(coordinate, windy=windy, equations__system=system, scheme__name="two_level_extrapolating")
    )
    unused = ["scheme.iterations", "scheme.off_centring", "advection.tendency_interpolation"]
    unused += ["advection.trajectory", "advection.iterate_trajectory"]
    changes = dict.fromkeys(unused) | {"scheme.formula": draws.draw(multistep(is_semi_lagrangian(named)))}
    if draws.draw(st.integers(0, 3)):
        own = draws.draw(variables(coordinate, system))
        changes |= {key.replace("__", "."): value for key, value in own.items()}
    assert one_step_error(named.replace(changes)) < 1e-8


@pytest.mark.parametrize(
    "keys",
    [
        {"scheme__name": "sbdf3", "equations__pressure": "rho"},
        {"scheme__name": "ai2_ab3", "equations__temperature": "theta", "equations__vertical": "d_hat"},
    ],
    ids=["sbdf3", "ai2_ab3"],
)
def test_the_three_routes_agree_through_the_files(cli, tmp_path, keys):
    air = {"atmosphere__temperature": 130, "grid__levels": 40, "grid__nx": 2, "run__steps": 20_000}
    result = cli("run", *settings_of(**air | keys), "-o", "run.nc", "--json").json
    (measured,), (matrix,), (analytic,) = (result[f"gamma_{n}"] for n in ("measured", "matrix", "analytic"))
    assert matrix > 1.01 and measured == pytest.approx(matrix, abs=2e-4)
    assert analytic == pytest.approx(matrix, rel=0.1)
    assert result["order"] == {"sbdf3": 3, "ai2_ab3": 2}[keys["scheme__name"]]
    assert_same(si_model.run(tmp_path / "run.nc"), xr.load_dataset(tmp_path / "run.nc"))


def test_a_formula_works_over_terrain_and_in_mountain_waves():
    case = case_with(**SMALL, scheme__name="sbdf3", terrain__slope=0.8, atmosphere__temperature=130)
    run = si_model.run(case)
    assert run.gamma_matrix[0] > 1.01 and run.gamma_measured.values[0] == pytest.approx(
        run.gamma_matrix.values[0], rel=1e-3
    )
    hill = case_with(**HILL)
    assert si_model.waves(hill.replace({"scheme.formula": SETTLS})).drag.item() == pytest.approx(
        si_model.waves(hill).drag.item(), rel=1e-9
    )


def test_a_parameter_is_set_swept_and_advised_on(cli, tmp_path):
    (tmp_path / "c.toml").write_text(cli("init", "formula", *settings_of(**SMALL)).out)
    swept = cli("sweep", "c.toml", "--vary", "scheme.parameters.a=0.3,0.7", "--json").json
    assert swept["stable"] == [False, True]
    alone = cli("analyse", "c.toml", "--set", "scheme.parameters.a=0.3", "--json").json
    assert max(alone["gamma_matrix"]) == pytest.approx(swept["gamma_matrix"][0])
    advice = cli("advise", *settings_of(**SMALL, scheme__name="sbdf2", equations__pressure="rho"), "--json")
    assert advice.json["reference_temperature_windows"]


def test_a_run_of_three_time_levels_resumes(cli, tmp_path):
    case = case_with(**SMALL, scheme__name="sbdf3", run__steps=4001, run__snapshots=40)
    cut_off(tmp_path, signal.SIGKILL, case)
    assert "Resuming" in cli(*RUN).err
    assert_same(xr.load_dataset(tmp_path / "out.nc"), si_model.run(case))
    assert si_model.Model(case).state.sizes["time_level"] == 3


def test_a_new_formula_needs_no_new_compilation():
    loops = {noisy_model(case_with(**SMALL, **keys)).loop for keys in ({}, {"scheme__name": "sbdf3"})}
    assert len(loops) == 1 and len(loops.pop().compiled.signatures) == 1


@pytest.mark.parametrize(
    ("key", "text", "causes"),
    [
        ("scheme.formula", "y = x[0]\nx[1] = slove(dt, y)", ["line 2", "slove", "did you mean solve"]),
        ("scheme.formula", "x[1] = x[0]*x[-1]", ["line 1", "x[0]*x[-1]", "product of two states"]),
        ("scheme.formula", "x[1] = x[0] + 1", ["x[0] + 1", "number cannot be added"]),
        ("scheme.formula", "x[1] = solve(dt, x[0] + dt/2*E(x[0]))", ["order 0", "E by half of Δt"]),
        ("scheme.formula", "x[1] = 9**9**9**9*x[0]", ["9**9**9", "overflows"]),
        ("scheme.formula", f"x[1] = {'(' * 500}x[0]{')' * 500}", ["brackets"]),
        ("scheme.formula", "x[1] = x[-4]", ["x[-4]"]),
        ("scheme.formula", "y = x[0]", ["never assigns to x[1]"]),
        ("scheme.formula", "x[1] = open('made', 'w')", ["open"]),
        ("scheme.formula", "x[1] = x[0]" + " + 0*E(x[0])" * 51, ["50 operators"]),
        ("equations.pressure", "T", ["do not determine the state"]),
        ("equations.temperature", "T.real", ["T.real"]),
        ("equations.vertical", "d + T", ["times a factor"]),
    ],
    ids=range(13),
)
def test_a_bad_formula_gets_one_message(cli, tmp_path, key, text, causes):
    table, name = key.split(".")
    (tmp_path / "c.toml").write_text(f"[{table}]\n{name} = {json.dumps(text)}")
    finished = cli("analyse", "c.toml")
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert [cause for cause in causes if cause not in finished.err] == []
    assert [path.name for path in tmp_path.iterdir()] == ["c.toml"]
