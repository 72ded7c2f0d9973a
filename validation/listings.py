"""Against the listings of real runs: the eigenvalues that they print, and the verdicts on their settings."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import si_model
from si_model import Case
from si_model.arrays import Array
from si_model.column.constants import CP, CP_OVER_CV, GRAVITY, R
from si_model.column.layers import Layers
from si_model.equations import build_system
from si_model.inputs.preparing import prepare
from si_model.readers.quantities.levels import read_levels
from validation.outside import data_file
from validation.table import Row

STABLE = ("arome_41", "arome_sponge", "arpege_leapfrog", "arpege_t538", "arpege_xidt", "ifs_t21")


def _listing(name: str) -> Path:
    return data_file(f"listings/{name}.NODE.txt")


def imported(name: str) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(si_model.import_listing(_listing(name)), "utf-8")
        return si_model.load_case(Path(folder, "case.toml"))


def _against_printed(name: str, matrix: Array) -> float:
    rows = (
        _listing(name).read_text("latin-1").split("VERTICAL RESOLUTION")[1].splitlines()[1 : len(matrix) + 1]
    )
    printed = np.sort([float(row.split()[3]) for row in rows])
    return np.abs(np.sort(np.linalg.eigvals(matrix).real) / printed - 1).max()


def arome() -> Iterator[Row]:
    """The run had T* = 350 K, Ta* = 100 K, πs* = 90000 Pa, and τ = (1 + VESL) Δt / 2 = 31.5 s."""
    path = _listing("arome_41")
    text, levels = path.read_text("latin-1"), read_levels(path)
    layers = Layers.at(np.array(levels.a), np.array(levels.b), 90000)
    printed = np.array(re.findall(r"JLEV = \d+ SITLAF = (\S+)", text), float)
    yield Row(
        f"{printed.size} full levels against SITLAF", np.abs(layers.full / printed - 1).max(), most=1e-7
    )

    t_star, ratio, tau, identity = 350, 3.5, 31.5, np.eye(printed.size)
    sound2, buoyancy2, height = CP_OVER_CV * R * t_star, GRAVITY**2 / (CP * t_star), R * t_star / GRAVITY
    laplacian, q = layers.laplacian(), np.r_[0, (layers.delta - 2 * layers.alpha)[1:]]
    b = sound2 * np.linalg.solve(
        identity - tau**2 * sound2 * ratio * laplacian / height**2,
        identity + tau**2 * buoyancy2 * ratio * (identity + laplacian * q),
    )
    yield Row(f"{len(b)} eigenvalues, printed to five digits", _against_printed("arome_41", b), most=5e-5)


def arpege() -> Iterator[Row]:
    """The vertical modes are the squared speeds of L*. The e-folding times are those of the shortest wave."""
    reference = build_system(*prepare(imported("arpege_leapfrog"))).reference
    speeds = -reference.forces @ reference.responses
    yield Row(
        f"arpege_leapfrog: {len(speeds)} eigenvalues", _against_printed("arpege_leapfrog", speeds), most=1e-4
    )
    for name in ("arpege_leapfrog", "arpege_xidt", "arpege_t538"):
        damping, text = prepare(imported(name))[1].damping, _listing(name).read_text("latin-1")
        assert damping is not None
        hours, levels = np.array(re.findall(r"FOR DIVERGENCE=\s*(\S+) +HOURS AT LEVEL +(\d+)", text), float).T
        stretching = float(re.findall(r"RSTRET = *(\S+)", text)[0])  # the print leaves it out
        error = np.abs(3600 * hours / stretching * damping.diffusion[levels.astype(int) - 1, 0] - 1).max()
        yield Row(f"{name}: {hours.size} printed e-folding times of the diffusion", error, most=1e-6)


def harmonie() -> Case:
    """HARMONIE-AROME at 2.5 km, with the diffusion that RDAMP = 10 gives."""
    return Case(
        grid={"coordinate": "eta", "levels": data_file("levels/harmonie_65.toml"), "dx": 2500, "nx": 256},
        atmosphere={"temperature": "us1976"},
        reference={"temperature": 350, "acoustic_temperature": 70, "surface_pressure": 90_000},
        scheme={"name": "two_level_extrapolating", "dt": 75, "implicit_weight": 1.15},
        diffusion={"time": 10 * 2500 / 123, "profile": "aladin", "pressure": 1e-4},
        run={"forecast_length": 2 * 86_400},
    )


def verdicts() -> Iterator[Row]:
    """Every wavenumber, in us1976. A stable case's Γ − 1 is within Δt over the forecast's length."""
    for name, case in [*((name, imported(name)) for name in STABLE), ("HARMONIE", harmonie())]:
        run = si_model.run(case, predict="all")
        undamped = {"diffusion.time": None, "sponge.rates": None, "scheme.implicit_weight": None}
        bare = si_model.analyse(case.replace(undamped)).gamma_matrix.max().item()
        growth = run.gamma_matrix.max().item() - 1 if run.stable else np.nan
        yield Row(f"{name}: Γ − 1 (undamped {bare - 1:.1e})", growth, most=run.attrs["tolerance"])
    case = imported("arome_eulerian")
    result = si_model.analyse(case, predict="all")
    length = 2 * np.pi / result.gamma_matrix.idxmax().item() / 1000
    yield Row(
        f"arome_eulerian: Γ − 1, at {length:.0f} km", result.gamma_matrix.max().item() - 1, 0.003, 0.005
    )
    bare = si_model.analyse(case.replace({"diffusion.time": None}), predict="all").gamma_matrix.max().item()
    yield Row("  without diffusion", bare - 1)
