"""Cases for tests, fixed and random."""

import json

import numpy as np
import xarray as xr
from hypothesis import strategies as st

from si_model import Case
from si_model.core.schemes.semi_implicit import SCHEMES
from si_model.core.schemes.tableaux import EXPLICIT_TABLEAUX, TABLEAUX

IMPLICIT_TABLEAUX = [name for name in TABLEAUX if name not in EXPLICIT_TABLEAUX]
CONVECTIVE = {"pressure": [100_000, 80_000, 20_000, 100], "temperature": [310, 275, 220, 220]}


def case_with(**changes):
    """The default case with keys changed, written with __ for the dot."""
    return Case().replace({key.replace("__", "."): value for key, value in changes.items()})


def settings_of(**changes):
    """The same as arguments of the command line."""
    texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in changes.items()}
    return [f"--set={key.replace('__', '.')}={text.replace(': ', ' = ')}" for key, text in texts.items()]


def log_uniform(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda x: float(np.exp(x)))


@st.composite
def half_levels(draw, coordinate):
    size = draw(st.integers(2, 16))
    steps = np.cumsum([0, *draw(st.lists(log_uniform(1, 30), min_size=size, max_size=size))])
    fraction = steps / steps[-1]
    if coordinate == "gal_chen":
        return {"height": 25000 * fraction}
    if coordinate == "sigma":
        return {"sigma": fraction}
    b = fraction ** draw(st.floats(1, 1.6))
    return {"a": 101325 * (fraction - b), "b": b}


@st.composite
def soundings(draw):
    temperatures = draw(st.lists(st.floats(190, 310), min_size=4, max_size=4))
    return {"pressure": [100_000, 60_000, 20_000, 1000], "temperature": temperatures}


@st.composite
def damping(draw, size):
    by_level = st.lists(st.floats(0, 3), min_size=size, max_size=size)
    diffusion = {
        "diffusion__time": log_uniform(10, 10_000),
        "diffusion__order": st.sampled_from([2, 4, 6]),
        "diffusion__profile": st.sampled_from([None, "aladin"]) | by_level,
        **{
            f"diffusion__{field}": st.floats(0, 3) | by_level
            for field in ("divergence", "vertical", "temperature", "pressure")
        },
    }
    sponges = [
        {},
        {"sponge__rates": by_level.map(lambda rates: [rate / 100 for rate in rates])},
        {"sponge__bottom": st.floats(0, 400), "sponge__time": log_uniform(10, 10_000)},
    ]
    return draw(
        st.fixed_dictionaries(draw(st.sampled_from([{}, diffusion])) | draw(st.sampled_from(sponges)))
    )


@st.composite
def tableaux(draw):
    """Any lower triangles, with some zeros, since the compiled step skips those."""
    size = draw(st.integers(1, 4))
    entries = st.lists(
        st.sampled_from([0, 0.25, 0.4, 1, 0.7]), min_size=size * (size + 1), max_size=size * (size + 1)
    )
    explicit, implicit = (np.array(draw(entries), float).reshape(size + 1, size) for _ in range(2))
    for weights in (explicit[-1], implicit[-1]):
        weights[-1] = 1 - weights[:-1].sum()
    return {
        "explicit": np.tril(explicit[:-1] - 0.25, -1),
        "explicit_weights": explicit[-1],
        "implicit": np.tril(implicit[:-1]),
        "implicit_weights": implicit[-1],
    }


@st.composite
def winds(draw, keys):
    """The keys of a wind and of its advection, for a case that has these other keys."""
    table = st.fixed_dictionaries(
        {
            "pressure": st.just([95_000, 50_000, 20_000, 3000]),
            "wind": st.permutations([-30.0, 5.0, 20.0, 60.0]),
        }
    )
    wind = {
        "wind__profile": draw(st.sampled_from(["jet", "uniform"]) | table),
        "wind__speed": draw(st.sampled_from([40, -13, 150])),
    }
    if keys.get("scheme__name") not in SCHEMES:
        return wind
    wind["advection__method"] = draw(st.sampled_from(["semi_lagrangian", "semi_lagrangian", "eulerian"]))
    if wind["advection__method"] == "semi_lagrangian":
        for key in ("advection__interpolation", "advection__tendency_interpolation"):
            wind[key] = draw(st.sampled_from(["cubic", "linear", "quintic", "exact"]))
        wind["advection__spacing"] = keys["grid__dx"] * draw(st.sampled_from([1, 0.5]))
        if keys["grid__coordinate"] != "gal_chen" and keys.get("equations__system") != "hydrostatic":
            wind["advection__vertical"] = draw(st.sampled_from(["w", "d"]))
        if keys["grid__coordinate"] != "gal_chen":
            wind["advection__iterate_trajectory"] = draw(st.booleans())
            if keys["scheme__name"] != "leapfrog":
                wind["advection__trajectory"] = draw(st.sampled_from(["scheme", "settls"]))
    return wind


@st.composite
def cases(draw, coordinate, damped=True, windy=False, **fixed):
    """Any levels, states, variables and scheme that have a meaning in this coordinate, but for `fixed`.

    The name "runge_kutta" stands for any tableau.
    """
    keys = {
        "grid__coordinate": coordinate,
        "grid__levels": draw(half_levels(coordinate) | st.integers(2, 16)),
        "grid__dx": draw(log_uniform(200, 50_000)),
        "grid__nx": draw(st.sampled_from([2, 6, 10])),
        "atmosphere__temperature": draw(
            soundings() | st.sampled_from(["benard2004", "us1976"]) | st.floats(150, 400)
        ),
        "reference__temperature": draw(st.floats(180, 450)),
        "reference__surface_pressure": draw(st.none() | st.floats(85_000, 115_000)),
        "scheme__name": draw(st.sampled_from(["leapfrog", "two_level", "two_level_extrapolating"])),
        "scheme__dt": draw(log_uniform(1, 1000)),
        "scheme__iterations": draw(st.integers(1, 3)),
        "scheme__off_centring": draw(st.sampled_from([0, 0.05, 0.4])),
        "scheme__implicit_weight": draw(st.sampled_from([1, 1, 0.9, 1.3])),
    } | fixed
    if keys["scheme__name"] == "runge_kutta":
        del fixed["scheme__name"], keys["scheme__iterations"], keys["scheme__off_centring"]
        keys["scheme__name"] = draw(st.none() | st.sampled_from(IMPLICIT_TABLEAUX))
        keys["scheme__tableau"] = None if keys["scheme__name"] else draw(tableaux())
    if windy:
        keys |= draw(winds(keys))
    if keys["scheme__name"] == "leapfrog":
        keys["scheme__asselin"] = draw(st.sampled_from([0, 0.1]))
        if (keys | fixed)["scheme__asselin"]:
            keys["scheme__williams"] = draw(st.sampled_from([1, 0.53]))
    if damped:
        levels = keys["grid__levels"]
        keys |= draw(damping(levels if isinstance(levels, int) else len(next(iter(levels.values()))) - 1))
    if keys.get("equations__system") == "hydrostatic":
        keys["grid__layers"] = draw(st.sampled_from(["bhbg95", "simmons_burridge"]))
    if (
        coordinate == "gal_chen" or "grid__layers" in keys or keys.get("scheme__implicit") == "vertical"
    ) and draw(st.booleans()):
        keys["reference__temperature"] = draw(soundings() | st.just("us1976"))
    if coordinate != "gal_chen":
        keys["equations__surface"] = draw(st.sampled_from(["log_ps", "ps"]))
        if keys.get("equations__system") != "hydrostatic" and isinstance(
            keys["reference__temperature"], float
        ):
            keys["reference__acoustic_temperature"] = draw(st.none() | st.floats(50, 400))
    return case_with(**keys | fixed)


@st.composite
def grid_point_cases(draw):
    """Any scheme on the staggered grid, with any part of it implicit."""
    name = draw(st.sampled_from(["split_explicit"] * 4 + [*SCHEMES, "ssp333", *EXPLICIT_TABLEAUX]))
    coordinate = draw(st.sampled_from(["sigma", "eta"] + ["gal_chen"] * (name != "split_explicit")))
    dx = draw(log_uniform(500, 50_000))
    keys = {
        "grid__coordinate": coordinate,
        "grid__levels": (size := draw(st.integers(2, 12))),
        "grid__dx": dx,
        "grid__nx": 6,
        "grid__horizontal": "staggered",
        "grid__diagonal": draw(st.booleans()),
        "atmosphere__temperature": draw(soundings() | st.just("us1976")),
        "scheme__name": name,
        "scheme__dt": dx * draw(log_uniform(0.0005, 0.01)),
        "advection__method": "eulerian",
        "advection__order": draw(st.integers(1, 6)),
        "wind__profile": draw(st.sampled_from(["jet", "uniform"])),
        "wind__speed": draw(st.sampled_from([0, 40, -13])),
    } | draw(damping(size))
    if name == "split_explicit":
        keys |= {
            "scheme__stages": draw(st.sampled_from([2, 3])),
            "scheme__sound_steps": draw(st.sampled_from([None, 2, 4, 8])),
            "scheme__off_centring": draw(st.sampled_from([0, 0.1, 0.5])),
            "scheme__divergence_damping": draw(st.sampled_from([0, 0.1])),
            "scheme__external_damping": draw(st.sampled_from([0, 0.01])),
        }
        if any(key.startswith("sponge") for key in keys) and draw(st.booleans()):
            keys["sponge__acts_on"] = "w"
    elif name not in EXPLICIT_TABLEAUX:
        keys["scheme__implicit"] = draw(st.sampled_from(["all", "vertical", "none"]))
    if coordinate != "gal_chen" and keys.get("scheme__implicit") != "all" and draw(st.booleans()):
        b = np.linspace(0, 1, size + 1)
        keys["grid__coordinate"] = "eta"
        keys["grid__levels"] = {"a": 5000 * (1 - b), "b": b}
        keys["grid__top_boundary"] = "constant_pressure"
    return case_with(**keys)


def assert_same(found, expected):
    """The model's numbers are the same to the bit. LAPACK's depend on the thread and on memory alignment."""
    exact = [name for name in expected.data_vars if "time" in expected[name].dims or name == "gamma_measured"]
    xr.testing.assert_equal(found[exact], expected[exact])
    xr.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9)
    assert found.attrs.get("verdict") == expected.attrs.get("verdict")


HILL = {
    "grid__levels": 12,
    "grid__nx": 16,
    "atmosphere__temperature": 250,
    "reference__temperature": 300,
    "reference__acoustic_temperature": 100,
    "scheme__name": "settls",
    "wind__speed": 20,
    "sponge__bottom": 8000,
    "sponge__time": 100,
    "terrain__shape": "agnesi",
    "terrain__height": 10,
}
