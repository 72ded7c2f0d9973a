"""Schemes, variables and modes that are written as formulas, against a separate implementation's values."""

import json
from collections.abc import Iterator
from pathlib import Path

import si_model
from validation.table import Row

VALUES = json.loads(Path(__file__).with_name("formula_values.json").read_text())


def values() -> Iterator[Row]:
    for kind in ("schemes", "variables"):
        by_matrix = []
        by_run = []
        for entry in VALUES[kind]:
            run = si_model.run(si_model.Case(run={"steps": 20_000}).replace(entry["case"]))
            by_matrix.append(abs(run.gamma_matrix.item() - entry["gamma_matrix"]))
            by_run.append(abs(run.gamma_measured.item() - run.gamma_matrix.item()))
        yield Row(f"{len(by_matrix)} {kind}: the largest difference in Γ", max(by_matrix), most=1e-6)
        yield Row("  and between the matrix and a run of 20 000 steps", max(by_run), most=2e-4)
    errors = []
    for entry in VALUES["modes"]:
        mode = si_model.mode(si_model.Case().replace(entry["case"]), k=entry["k"], nu=entry["nu"])
        errors.append(mode.gamma.item() - entry["gamma"])
        for name, wave in entry.get("waves", {}).items():
            own = mode.sel(wave=name).assign(gamma=mode.wave_gamma.sel(wave=name))
            errors += [own[figure].item() - value for figure, value in wave.items()]
    yield Row("the modes: the largest difference in any figure", max(map(abs, errors)), most=1e-6)
