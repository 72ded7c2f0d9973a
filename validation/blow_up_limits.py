"""The blow-up limit that runs alone find, against the matrix on every wavenumber, on seeded random cases."""

from collections.abc import Iterator

import numpy as np

import si_model
from si_model import Case
from validation.table import Row
from validation.windows import random_case, split_explicit_case, windy_case

FAMILIES = 5
CLOSE = 0.03  # the fraction of the limit, to either side, at which it is tested
WIDER = (0.05, 0.1, 0.2, 0.5)  # the same, to tell by how much a limit is out


def case_of(seed: int) -> Case:
    """In turn: semi-implicit in calm air and in wind, Runge–Kutta, split-explicit, and over a ridge."""
    random = np.random.default_rng([seed, 3])
    number, family = divmod(seed, FAMILIES)
    if family == 0:
        return random_case(number)
    if family == 1:
        return windy_case(number).replace({"grid.nx": 32})
    if family == 3:
        return split_explicit_case(number)
    dx = round(float(np.exp(random.uniform(np.log(500), np.log(5000)))))
    keys = {"grid.levels": int(random.integers(8, 17)), "grid.dx": dx, "grid.nx": 16}
    if family == 2:
        return Case().replace(
            keys
            | {
                "atmosphere.temperature": "us1976",
                "scheme.name": str(random.choice(["ars232", "ars343", "ssp332", "sil3"])),
                "scheme.implicit": str(random.choice(["all", "vertical"])),
                "scheme.dt": dx / 1000,
                "wind.profile": "jet",
                "wind.speed": round(random.uniform(20, 90)),
            }
        )
    return Case().replace(
        keys
        | {
            "atmosphere.temperature": "us1976",
            "reference.temperature": 350,
            "reference.acoustic_temperature": 100,
            "equations.vertical": str(random.choice(["d", "d4"])),
            "scheme.name": "two_level",
            "scheme.iterations": 2,
            "scheme.dt": dx / 100,
            "diffusion.time": dx / 6,
            "terrain.slope": round(random.uniform(0.3, 0.9), 2),
        }
    )


def blows_up(case: Case, dt: float) -> bool:
    """By `analyse --predict all`, in the case's wind or in calm air, as the limit is meant."""
    airs = [{}, {"wind.speed": 0}] if case.wind.blows else [{}]
    verdicts = (
        si_model.analyse(case.replace({"scheme.dt": dt} | air), predict="all").verdict for air in airs
    )
    return any(verdict.startswith(("Unstable (blow-up", "Unstable in practice")) for verdict in verdicts)


def checks(count: int = 40) -> Iterator[Row]:
    """Cases are drawn until `count` of them have a limit. Without one, the end of the scan is tested."""
    missed = {"under": 0, "over": 0, "none": 0}
    limited = 0
    seed = -1
    while limited < count:
        case = case_of(seed := seed + 1)
        advice = si_model.advise(case, quick=True, blow_up=True)
        limit = advice.dt_limit_blow_up.item()
        if np.isnan(limit):
            end = advice.dt_scanned.max().item()
            if not advice.blows_up and blows_up(case, end):
                missed["none"] += 1
                print(f"  case {seed} has no limit, but blows up at {end:g} s")
            continue
        limited += 1
        for name, side in (("under", -1), ("over", 1)):
            agreeing = (
                gap for gap in (CLOSE, *WIDER) if blows_up(case, limit * (1 + side * gap)) == (side > 0)
            )
            if (gap := next(agreeing, None)) != CLOSE:
                missed[name] += 1
                where = f"{gap:.0%} {name} it" if gap else f"nowhere within {WIDER[-1]:.0%} {name} it"
                print(f"  case {seed} has the limit {limit:g} s, and the matrix agrees {where}")
    most = count // 10
    yield Row(f"of {count} limits, those with a blow-up at 0.97 of them", missed["under"], most=most, goal=0)
    yield Row("those without a blow-up at 1.03 of them", missed["over"], most=most, goal=0)
    yield Row(
        f"of {seed + 1 - count} cases with no limit, those that have one", missed["none"], most=most, goal=0
    )
