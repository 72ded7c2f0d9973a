"""The cost of a step: against the peers, by threads, by scheme and variable, and by size."""

from collections.abc import Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from si_model.core.column.states import MassColumn
from si_model.core.model.kernels.stepping import SOLVES_PER_CHECK
from si_model.core.model.slice import HISTORY_INTERVALS, Slice
from si_model.core.schemes.tableaux import TABLEAUX
from si_model.files.preparing import prepare
from validation.benchmark import peers
from validation.benchmark.released import against_release
from validation.benchmark.terrain import KEYS as TERRAIN
from validation.benchmark.timing import CASE, COLUMNS, LEVELS, STEPS, race, whole_run
from validation.discrete import noisy_model
from validation.table import Row, Unavailable

PEER_STEPS = 4 * SOLVES_PER_CHECK
LONG_RUN = HISTORY_INTERVALS * SOLVES_PER_CHECK  # steps at which the model measures as often as the peers do
VARIANTS: dict[str, dict[str, Any]] = {
    "Gal-Chen": {"grid.coordinate": "gal_chen"},
    "η with d_hat, p and ps": {
        "grid.coordinate": "eta",
        "equations.vertical": "d_hat",
        "equations.pressure": "p",
        "equations.surface": "ps",
        "reference.surface_pressure": 90000,
    },
    "hydrostatic": {"equations.system": "hydrostatic"},
    "off-centring": {"scheme.off_centring": 0.1},
    "Asselin filter": {"scheme.asselin": 0.05},
    "two_level": {"scheme.name": "two_level"},
    "two_level_extrapolating": {"scheme.name": "two_level_extrapolating"},
    "two_level, 2 solves": {"scheme.name": "two_level", "scheme.iterations": 2},
}


def pair_of(model: Slice) -> peers.Pair:
    """A copy of the model's state in the peers' layout."""
    fields = model.state.transpose(1, 2, 3, 0, 4).reshape(*model.state.shape[1:4], -1).copy()
    now, previous = (peers.State._make([*level[:, :-1], level[-1, -1:]]) for level in fields)
    return previous, now


def disagreement(model: Slice, stepper: peers.Stepper) -> float:
    """The largest relative difference in any field after some steps of both."""
    (_, theirs), _ = stepper(pair_of(model), SOLVES_PER_CHECK)
    model.advance(SOLVES_PER_CHECK)
    pairs = zip(theirs, pair_of(model)[1], strict=True)
    return max(float(np.abs(other - ours).max() / np.abs(ours).max()) for other, ours in pairs)


def against_peers(targets: Mapping[str, float]) -> Iterator[Row]:
    """`targets` holds the speed-up that we aim at over each peer that is to run."""
    case, column = prepare(CASE)
    assert isinstance(column, MassColumn)
    equations, model = peers.Equations(case, column), noisy_model(case)
    steppers = {"NumPy": peers.numpy_stepper(equations)}
    if "Dinosaur" in targets and find_spec("dinosaur"):
        steppers["Dinosaur"] = peers.dinosaur_stepper(equations)
    for name, stepper in steppers.items():
        yield Row(f"{name}'s state differs from the model's by", disagreement(model, stepper), most=1e-9)

    pair = pair_of(model)
    with threadpool_limits(2):
        seconds = race(
            {"model": whole_run({"run.steps": LONG_RUN})}
            | {name: partial(stepper, pair, PEER_STEPS) for name, stepper in steppers.items()}
        )
    steps = {"model": LONG_RUN}
    cost = {name: value / steps.get(name, PEER_STEPS) for name, value in seconds.items()}
    for name in cost:
        yield Row(f"{name}: ns per point and step", 1e9 * cost[name] / (LEVELS * COLUMNS))
    for name, target in targets.items():
        if name not in cost:
            raise Unavailable(f'{name} is not installed: pip install ".[benchmark]"')
        yield Row(f"times as fast as {name}", cost[name] / cost["model"], least=target / 2, goal=target)


def threads() -> Iterator[Row]:
    one, two = whole_run({}, threads=1), whole_run({}, threads=2)
    yield Row("difference in Γ between one thread and two", np.abs(one() - two()).max(), most=0)
    seconds = race({"one": one, "two": two})
    yield Row("two threads, times as fast as one", seconds["one"] / seconds["two"], least=1, goal=1.7)


def variants() -> Iterator[Row]:
    seconds = race(
        {"plain": whole_run({})} | {name: whole_run(changes) for name, changes in VARIANTS.items()}
    )
    for name, changes in VARIANTS.items():
        ratio = seconds[name] / changes.get("scheme.iterations", 1) / seconds["plain"]
        yield Row(f"{name}: cost of a solve over plain leap-frog's", ratio, most=2.5, goal=1.5)


def damping() -> Iterator[Row]:
    """Each against the same case without it."""
    damped = {
        "diffusion.time": 400,
        "diffusion.profile": "aladin",
        "sponge.bottom": 15_000,
        "sponge.time": 300,
    }
    height, filtered = VARIANTS["Gal-Chen"], VARIANTS["Asselin filter"]
    profile = VARIANTS["hydrostatic"] | {"grid.layers": "simmons_burridge", "reference.temperature": "us1976"}
    pairs: dict[str, tuple[dict[str, Any], dict[str, Any], float]] = {
        "diffusion and a sponge": ({}, damped, 1.3),
        "the same in Gal-Chen": (height, damped, 1.3),
        "the same with Williams's filter, over Asselin's": (
            filtered,
            damped | {"scheme.williams": 0.53},
            1.3,
        ),
        "an implicit weight": ({}, {"scheme.implicit_weight": 1.1}, 1.3),
        "hydrostatic with a reference profile, over Euler": ({}, profile, 2),
        "that with ten times the levels": (profile, {"grid.levels": 10 * LEVELS}, 13),
    }
    for name, (base, added, goal) in pairs.items():
        seconds = race({"without": whole_run(base), "with": whole_run(base | added)})
        yield Row(f"{name}: times the cost", seconds["with"] / seconds["without"], most=1.7 * goal, goal=goal)


def scaling() -> Iterator[Row]:
    tenfold = {"grid.levels": 10 * LEVELS, "grid.nx": 10 * COLUMNS, "run.steps": 10 * STEPS}
    seconds = race({"plain": whole_run({})} | {key: whole_run({key: tenfold[key]}) for key in tenfold}, 1)
    for key in tenfold:
        yield Row(f"ten times {key}: times the time", seconds[key] / seconds["plain"], most=20, goal=13)


def against_the_release() -> Iterator[Row]:
    cases = {
        "plain": {},
        **{name: VARIANTS[name] for name in ("Gal-Chen", "hydrostatic", "Asselin filter")},
        "extrapolating": VARIANTS["two_level_extrapolating"],
        "ars343": {"scheme.name": "ars343", "run.steps": 400},
        "SETTLS in a jet": {"scheme.name": "settls", "wind.profile": "jet", "wind.speed": 50},
        "split-explicit": {"scheme.name": "split_explicit", "scheme.dt": 10, "run.steps": 200},
        "terrain": TERRAIN,
    }
    for name, changes in cases.items():
        set_up = f"from validation.benchmark.timing import whole_run; work = whole_run({changes!r}); work()"
        here, released = against_release(set_up, "work()", 5)
        yield Row(f"{name}: a step, over the release's", here / released, most=1.6, goal=1.15)


def wind() -> Iterator[Row]:
    calm = {"scheme.name": "settls"}
    jet = calm | {"wind.profile": "jet", "wind.speed": 50}
    deep = jet | {"grid.levels": 10 * LEVELS}
    seconds = race(
        {"calm": whole_run(calm), "jet": whole_run(jet), "deep": whole_run(deep | {"run.steps": STEPS // 5})},
        1,
    )
    yield Row("a SETTLS step in a jet, over one at rest", seconds["jet"] / seconds["calm"], most=5.5, goal=3)
    yield Row("ten times the levels: times the time", 5 * seconds["deep"] / seconds["jet"], most=26, goal=13)


def split_explicit() -> Iterator[Row]:
    jet = {
        "scheme.name": "split_explicit",
        "scheme.dt": 10,
        "scheme.sound_steps": 4,
        "grid.horizontal": "staggered",
        "wind.profile": "jet",
        "wind.speed": 50,
        "run.steps": STEPS // 10,
    }
    deep = jet | {"grid.levels": 10 * LEVELS}
    seconds = race({"leap-frog": whole_run({}), "jet": whole_run(jet), "deep": whole_run(deep)}, 1)
    cost = 10 * seconds["jet"] / seconds["leap-frog"]
    yield Row(
        "a split-explicit step with four sound steps in a jet, over leap-frog at rest", cost, most=25, goal=25
    )
    yield Row("ten times the levels: times the time", seconds["deep"] / seconds["jet"], most=20, goal=13)


def stages() -> Iterator[Row]:
    schemes = {name: {"scheme.name": name} for name in ("two_level", "sil3", "ars343", "ssp332")}
    seconds = race({name: whole_run(keys) for name, keys in schemes.items()}, 1)
    for name in list(schemes)[1:]:
        solves = np.count_nonzero(np.diag(TABLEAUX[name].implicit))
        ratio = seconds[name] / solves / seconds["two_level"]
        yield Row(
            f"{name}: each of its {solves} implicit stages, over a two-level solve", ratio, most=6, goal=2
        )
    if not find_spec("dinosaur"):
        raise Unavailable('Dinosaur is not installed: pip install ".[benchmark]"')
    case, column = prepare(CASE.replace(schemes["sil3"]))
    assert isinstance(column, MassColumn)
    stepper, model = peers.dinosaur_stepper(peers.Equations(case, column), sil3=True), noisy_model(case)
    yield Row("Dinosaur's SIL3 differs from the model's by", disagreement(model, stepper), most=1e-9)
    seconds = race(
        {"model": whole_run(schemes["sil3"]), "Dinosaur": partial(stepper, pair_of(model), PEER_STEPS)}, 1
    )
    yield Row(
        "SIL3: times as fast as Dinosaur's",
        seconds["Dinosaur"] / PEER_STEPS / (seconds["model"] / STEPS),
        least=7,
        goal=25,
    )
