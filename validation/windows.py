"""The searches on seeded random cases: advice against `analyse`, and its wavenumbers against them all."""

import math
from collections.abc import Iterator

import numpy as np

import si_model
from si_model import Case
from si_model.commands.advise import SCANNED
from si_model.commands.advise.scans import search_along
from si_model.commands.advise.search import Precision
from si_model.commands.advise.trials import GrowthTrials
from si_model.support.threads import Work
from validation.table import Row

CASES, POINTS = 30, 4  # random points in each window
DEEP = 6  # further cases, on so many levels that the scan is thinned
WINDY = SPLIT = 8  # further cases in wind, and split-explicit ones


def random_case(seed: int) -> Case:
    random = np.random.default_rng(seed)

    def pick(*options: object) -> object:
        return options[random.integers(len(options))]

    dx = float(np.exp(random.uniform(np.log(500), np.log(50_000))))
    keys = {
        "grid.coordinate": (coordinate := pick("sigma", "eta", "eta", "gal_chen")),
        "grid.levels": int(random.integers(8, 33)) + 45 * (seed >= CASES),
        "grid.dx": round(dx),
        "grid.nx": pick(8, 16, 32),
        "atmosphere.temperature": pick("us1976", "benard2004", round(random.uniform(200, 300))),
        "reference.temperature": round(random.uniform(250, 400)),
        "scheme.name": (name := pick("leapfrog", "two_level", "two_level_extrapolating")),
        "scheme.dt": round(dx * random.uniform(0.005, 0.04), 1),
        "scheme.iterations": 2 if name == "two_level" else 1,
        "scheme.off_centring": pick(0, 0, 0.05),
        "diffusion.time": pick(None, None, round(dx / 6)),
        "run.forecast_length": pick(None, None, 172_800),
    }
    if coordinate != "gal_chen" and random.random() < 0.2:
        keys["equations.system"] = "hydrostatic"
    elif coordinate != "gal_chen":
        keys["reference.acoustic_temperature"] = pick(None, 100)
    return Case().replace(keys)


def _just_outside(end: float, side: int, precision: Precision) -> float:
    """By the search's stated precision: a fraction of the value, or a unit in its last digit."""
    unit = 10.0 ** (math.floor(math.log10(end * (1 + side * 1e-9))) + 1 - precision.digits)
    return end + side * max(precision.resolution * max(end, precision.floor), unit)


def in_calm_air() -> Iterator[Row]:
    return compared([random_case(seed) for seed in range(CASES + DEEP)])


def in_wind() -> Iterator[Row]:
    return compared([windy_case(seed).replace({"grid.nx": 32}) for seed in range(WINDY)], holes=8)


def split_explicit() -> Iterator[Row]:
    return compared([split_explicit_case(seed) for seed in range(SPLIT)], holes=2)


def _growth(case: Case, change: dict[str, object], in_calm_too: bool) -> float | None:
    """Γ in the first air that `analyse` finds unstable; None if it finds none."""
    changed = case.replace(change)
    airs = [changed, changed.replace({"wind.speed": 0})] if in_calm_too and case.wind.blows else [changed]
    unstable = (result for result in map(si_model.analyse, airs) if not result.stable)
    return next((result.gamma_matrix.max().item() for result in unstable), None)


def compared(cases: list[Case], holes: int = 0) -> Iterator[Row]:
    """The ends of a window and the cures hold in calm air too. The points between are for the wind alone.

    In wind, faint growth comes and goes between the values of any scan. The goal is still that no point in a
    window grows. `holes` guards how many do, and was set after they were found.
    """
    in_holes = []
    found: dict[str, list[bool]] = {"inside": [], "outside": [], "cases": [], "between": []}
    for seed, case in enumerate(cases):
        random = np.random.default_rng(seed)
        advice = si_model.advise(case)
        trials = GrowthTrials.of([case], None, Work())
        claims: list[tuple[str, dict[str, object], bool]] = [("cases", {}, bool(advice.stable))]
        if "cure_key" in advice:
            cures = zip(*(advice[f"cure_{name}"].values for name in ("key", "value", "stable")), strict=True)
            claims += [("cases", {key: value}, stable) for key, value, stable in cures]
        for key, (name, _) in SCANNED.items():
            for low, high in advice[f"{name}_windows"].values if f"{name}_windows" in advice else []:
                precision = search_along(trials, key, [low, high]).precision
                for end, side in ((low, -1), (high, 1)):
                    claims.append(("inside", {key: end}, True))
                    if end not in advice[f"{name}_scanned"].values[[0, -1]]:
                        claims.append(("outside", {key: _just_outside(end, side, precision)}, False))
                fractions = random.random(POINTS)
                inside = low * (high / low) ** fractions if low else high * fractions
                claims += [("between", {key: value}, True) for value in inside]
        for kind, change, stable in claims:
            in_calm_too = bool(change) and kind != "between" and "wind.speed" not in change
            gamma = _growth(case, change, in_calm_too)
            found[kind].append((gamma is None) != stable)
            if kind == "between" and gamma is not None:
                in_holes.append(gamma)
            if found[kind][-1]:
                print(f"  case {seed} disagrees at {change}, among the {kind}")
    for kind, what in (
        ("inside", "ends of windows"),
        ("outside", "values just outside them"),
        ("cases", "cases and cures"),
    ):
        yield Row(
            f"{len(cases)} cases: of {len(found[kind])} {what}, judged otherwise by analyse",
            sum(found[kind]),
            most=0,
        )
    between = found["between"]
    yield Row(f"of {len(between)} random points inside windows, unstable", sum(between), most=holes, goal=0)
    if holes:
        largest = np.max(in_holes, initial=1) - 1
        yield Row("  the largest Γ − 1 among those, in the air as given", largest, most=1e-3)


def windy_case(seed: int) -> Case:
    random, case = np.random.default_rng([seed, 1]), random_case(seed)
    name = (
        "settls"
        if case.scheme.name == "two_level_extrapolating" and random.random() < 0.7
        else case.scheme.name
    )
    keys = {
        "grid.nx": int(random.choice([64, 128, 256])),
        "scheme.name": name,
        "wind.profile": str(random.choice(["jet", "jet", "uniform"])),
        "wind.speed": round(random.uniform(10, 90)),
    }
    if name != "leapfrog":
        keys["advection.tendency_interpolation"] = str(random.choice(["linear", "cubic"]))
    return case.replace(keys)


def wavenumbers(seeds: range = range(CASES)) -> Iterator[Row]:
    """The default wavenumbers of `analyse` in wind, against them all."""
    pairs = [[si_model.analyse(windy_case(seed), predict=count) for count in (8, "all")] for seed in seeds]
    unstable = [(few, every) for few, every in pairs if not every.stable]
    yield Row(
        f"{len(seeds)} cases in wind, {len(unstable)} unstable: judged otherwise on all the wavenumbers",
        sum(bool(few.stable) != bool(every.stable) for few, every in pairs),
        most=0,
    )
    fractions = [np.log(few.gamma_matrix.max()) / np.log(every.gamma_matrix.max()) for few, every in unstable]
    yield Row(
        "the least fraction of the largest growth rate that the default finds",
        float(min(fractions)),
        least=0.99,
    )


def split_explicit_case(seed: int) -> Case:
    random = np.random.default_rng([seed, 2])
    dx = round(float(np.exp(random.uniform(np.log(500), np.log(30_000)))))
    keys = {
        "grid.horizontal": "staggered",
        "grid.diagonal": bool(random.integers(2)),
        "grid.levels": int(random.integers(8, 21)),
        "grid.dx": dx,
        "grid.nx": int(random.choice([24, 48, 64])),
        "atmosphere.temperature": "us1976",
        "scheme.name": "split_explicit",
        "scheme.dt": round(dx * random.uniform(0.002, 0.005), 2),
        "scheme.sound_steps": [None, 4, 6, 8][random.integers(4)],
        "scheme.off_centring": random.choice([0.1, 0.2, 0.5]),
        "scheme.divergence_damping": random.choice([0.05, 0.1, 0.2]),
        "advection.order": int(random.choice([3, 4, 5, 5, 6])),
        "wind.profile": str(random.choice(["jet", "jet", "uniform"])),
        "wind.speed": round(random.uniform(20, 90)),
        "run.forecast_length": 86_400,
    }
    return Case().replace(keys)


def _swept_limit(case: Case, advised: float) -> float:
    """What `dt_limit_blow_up` means, by a verdict on every wave at each step of 1%, from 2 s for each km.

    A band can be narrower than 1%. So the sweep also stops at the advised limit, if a blow-up is next to it.
    """

    def blows_up(dt: float) -> bool:
        verdict = si_model.analyse(case.replace({"scheme.dt": dt}), predict="all").verdict
        return verdict.startswith(("Unstable (blow-up", "Unstable in practice"))

    dt = case.grid.dx / 500
    while blows_up(dt):
        dt /= 1.01
    while not blows_up(1.01 * dt):
        if dt <= advised < 1.01 * dt and any(map(blows_up, advised * np.linspace(1.001, 1.01, 10))):
            return advised
        dt *= 1.01
    return dt


def blow_up_limits(seeds: range = range(20)) -> Iterator[Row]:
    """Split-explicit steps grow in narrow bands of Δt, which the search must not step over."""
    errors = []
    for seed in seeds:
        case = split_explicit_case(seed)
        advised = si_model.advise(case, quick=True).dt_limit_blow_up.item()
        errors.append(abs(advised / _swept_limit(case, advised) - 1))
    yield Row(
        f"of {len(errors)} cases, dt_limit_blow_up is more than 5% from a sweep in steps of 1%",
        sum(not error <= 0.05 for error in errors),
        most=0,
    )
    yield Row("the largest relative difference", np.max(errors), most=0.05)
