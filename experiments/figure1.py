"""The paper's Figure 1: analytic growth of the shortest mode (Δx = 2 km, Δz = 100 m) against α.

The points are wave packets of that mode in the model. The long-step limit is run at Δt = 100 000 s.
"""

import numpy as np
import xarray as xr
from common import curve, main, paper_axes
from matplotlib.figure import Figure

import si_model

R, GRAVITY, CP_OVER_CV = 287.0596736665907, 9.80665, 1.4
T_STAR, K = 300.0, np.pi / 2000
HEIGHT = R * T_STAR / GRAVITY
NU = np.pi * HEIGHT / 100
STEPS = {"20 s": 20.0, "long": 1e5}
# One scale height, at 45 levels to a wavelength. Two steps, before still shorter modes of d̂ take over.
PACKET = si_model.Case(
    grid={"nx": 2, "levels": {"sigma": np.r_[0, np.exp(np.linspace(-1, 0, 2000))]}},
    run={"initial": "packet", "packet_nu": NU, "steps": 2, "snapshots": 0},
)


def as_printed(alpha: float, dt: float) -> float:
    """Γ of d̂ with the preprint's last bracket, from the quartic in c = (λ + 1/λ)/2."""
    c, n_h = np.polynomial.Polynomial([0, 1]), 1j * NU + 0.5
    tilde, double_tilde, minus2 = c + alpha, c - alpha / (1 + alpha), (c**2 - 1) / dt**2
    acoustic = CP_OVER_CV * R * T_STAR * c * (K**2 * tilde + abs(n_h / HEIGHT) ** 2 * double_tilde)
    gravity = (
        K**2
        * (CP_OVER_CV - 1)
        * GRAVITY**2
        * c**2
        * (c**2 + (CP_OVER_CV - n_h) * (tilde * double_tilde - c**2))
    )
    roots = (minus2**2 + minus2 * acoustic + gravity).roots()
    return np.abs(roots + np.sqrt(roots - 1) * np.sqrt(roots + 1)).max()


def experiment(small: bool) -> xr.Dataset:
    alphas, variables = np.linspace(-0.75, 1.25, 3 if small else 161), ["d", "d_hat"]
    analytic, printed, measured = np.full((3, alphas.size, len(variables), len(STEPS)), np.nan)
    for i, j, n in np.ndindex(analytic.shape):
        alpha, vertical, (name, dt) = alphas[i], variables[j], list(STEPS.items())[n]
        changes = {
            "atmosphere.temperature": T_STAR * (1 + alpha),
            "equations.vertical": vertical,
            "scheme.dt": dt,
        }
        mode = si_model.mode(si_model.Case().replace(changes), k=K, nu=[NU]).squeeze("nu")
        analytic[i, j, n] = mode.gamma_long_step if name == "long" else mode.gamma
        if vertical == "d_hat":
            printed[i, j, n] = as_printed(float(alpha), dt)
        if i % 8 == 0:
            measured[i, j, n] = si_model.run(PACKET.replace(changes), predict="none").gamma_measured.item()
    dims = ("alpha", "variable", "step")
    return xr.Dataset(
        {
            "gamma_analytic": (dims, analytic),
            "gamma_as_printed": (dims, printed),
            "gamma_measured": (dims, measured),
            "stable": (dims, analytic < 1 + 1e-6),
        },
        {
            "alpha": ("alpha", alphas, {"long_name": "α = (T̄ − T*)/T*"}),
            "variable": variables,
            "step": list(STEPS),
        },
        mode.attrs | {"si_model_kind": "sweep", "tolerance": 1e-6},
    )


def draw(figure: Figure, result: xr.Dataset) -> None:
    titles = {"long": "asymptotic growth rate (Δt → ∞)", "20 s": "practical growth rate (Δt = 20 s)"}
    panels = paper_axes(figure, list(titles.values()), "nonlinearity parameter α = (T̄ − T*)/T*")
    for axes, step in zip(panels, titles, strict=True):
        for name, label in (("d", "variable $d$"), ("d_hat", r"variable $\hat d$")):
            one = result.sel(step=step, variable=name)
            curve(axes, one.alpha, one.gamma_analytic, one.gamma_measured, label)
        axes.plot(one.alpha, one.gamma_as_printed, "C1:", label=r"$\hat d$, by the equation as it is printed")
        axes.plot([], [], "ko", fillstyle="none", markersize=4, label="wave packets in the model")
    panels[0].set_ylim(0.9, 3)
    panels[1].legend(loc="upper right")


if __name__ == "__main__":
    title = "Bénard et al. (2004), Figure 1: analytic growth rates for Δx = 2000 m and Δz = 100 m"
    main(experiment, __file__, title, draw)
