"""Against the listings of real runs: the eigenvalues that they print, and the verdicts on their settings."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import si_model
from si_model import Case
from si_model.core.equations import build_system
from si_model.files.preparing import prepare
from si_model.support.arrays import Array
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
    """The run prints the eigenvalues of the operator that is left when d is eliminated from its solve."""
    case, column = prepare(imported("arome_41"))
    text = _listing("arome_41").read_text("latin-1")
    printed = np.array(re.findall(r"JLEV = \d+ SITLAF = (\S+)", text), float)
    error = np.abs(column.reference_pressure / printed - 1).max()
    yield Row(f"{printed.size} full levels against SITLAF", error, most=1e-7)

    reference = build_system(case, column).reference
    squared = reference.forces @ reference.responses  # L* applied twice to (D, d), at k = 1
    (dd, dv), (vd, vv) = (np.hsplit(rows, 2) for rows in np.vsplit(squared, 2))
    tau = (1 + case.scheme.off_centring) * case.scheme.dt / 2
    left = -(dd + tau**2 * dv @ np.linalg.solve(np.eye(column.size) - tau**2 * vv, vd))
    yield Row(
        f"{len(left)} eigenvalues, printed to five digits", _against_printed("arome_41", left), most=5e-5
    )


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
