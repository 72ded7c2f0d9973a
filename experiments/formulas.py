"""Which actual temperatures each pair of variables, and each multistep scheme, bears at long steps."""

import itertools

import numpy as np
import xarray as xr
from common import main
from matplotlib.figure import Figure

import si_model

T_STAR = 300.0
CASE = si_model.Case(grid={"levels": 20, "nx": 2}, scheme={"dt": 1000}, run={"steps": 5000})
PAIRS = list(itertools.product(["T", "log_T", "theta"], ["P", "log_p", "exner", "rho", "log_rho"]))
SCHEMES = ["leapfrog", "two_level_extrapolating", "sbdf2", "sbdf3", "ai2_ab3"]
CHOICES: dict[str, dict] = {
    f"{t} and {p}": {"equations.temperature": t, "equations.pressure": p} for t, p in PAIRS
}
CHOICES |= {name: {"scheme.name": name, "reference.acoustic_temperature": 100} for name in SCHEMES}
WEAK = 1.001  # a run of 5000 steps resolves no slower growth


def experiment(small: bool) -> xr.Dataset:
    ratios = np.round(2 ** (np.arange(-21, 13, 11 if small else 1) / 8 + 1 / 16), 4)
    names = ["theta and exner", "T and rho", "sbdf2"] if small else list(CHOICES)
    vary = {"atmosphere.temperature": T_STAR * ratios}
    sweeps = [si_model.sweep(CASE.replace(CHOICES[name]), vary, measure=True) for name in names]
    return xr.concat(sweeps, xr.DataArray(names, dims="choice"))


def draw(figure: Figure, result: xr.Dataset) -> None:
    figure.set_size_inches(12, 5.5)
    ratio = result.atmosphere_temperature.values / T_STAR
    titles = {False: "temperature and pressure variables, with leap-frog", True: "schemes, with Ta* = T*/3"}
    for axes, (is_scheme, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        names = [name for name in result.choice.values if (name in SCHEMES) == is_scheme]
        for row, name in enumerate(names):
            one = result.sel(choice=name)
            axes.plot(ratio, np.where(one.gamma_matrix < WEAK, row, np.nan), "C0s-", lw=9, ms=9, alpha=0.3)
            axes.plot(ratio, np.where(one.gamma_measured < WEAK, row, np.nan), "ko", ms=3)
            axes.plot(ratio, np.where(one.gamma_measured < WEAK, np.nan, row), "C3x", ms=3)
        for end in (0.5, 2):
            axes.axvline(end, color="0.5", linestyle=":")
        axes.set(title=title, xlabel="T̄/T*", xscale="log", ylim=(len(names) - 0.5, -0.5))
        axes.set_xticks([0.25, 0.5, 1, 2], ["1/4", "1/2", "1", "2"])
        axes.set_yticks(range(len(names)), names)
        axes.minorticks_off()
    labels = ["the matrix has Γ < 1.001", "so has a run", "a run grows faster"]
    figure.legend(axes.lines[:3], labels, loc="outside lower center", ncols=3)


if __name__ == "__main__":
    main(
        experiment, __file__, "Stable windows at Δt = 1000 s. The paper's lies between the dotted lines", draw
    )
