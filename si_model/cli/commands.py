"""The commands and their options."""

import json
import os
import sys
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from si_model import api
from si_model.cli.messages import is_on_the_screen
from si_model.commands.advise.report import advice_report
from si_model.commands.report import Report, data_of, joined
from si_model.commands.run.report import growth_report, mode_report
from si_model.commands.sweep.plan import parse_axis
from si_model.commands.sweep.report import sweep_report
from si_model.core.case import Case
from si_model.files.casefile import examples, from_toml, load_case, locate, parse_value, to_toml
from si_model.importing import import_listing
from si_model.support.errors import InputError
from si_model.support.interrupts import Finished
from si_model.support.options import PREDICT
from si_model.support.words import printable
from si_model.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)

CasePath = Annotated[
    Path | None,
    Argument(
        metavar="[CASE]", help="A case file, or a netCDF file of si-model's. Default: the paper's case."
    ),
]
Settings = Annotated[list[str] | None, Option("--set", metavar="TABLE.KEY=VALUE", help="Override a key.")]
Output = Annotated[str | None, Option("--output", "-o", metavar="OUT.nc", help="The netCDF file to write.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Tolerance = Annotated[
    float | None,
    Option(help="Growth per step up to this counts as none. Default: 1e-6, or 5e-4 over terrain."),
]
Predict = Annotated[str, Option(metavar="N|all", help="How many wavenumbers to predict for.")]
RunPaths = Annotated[
    list[Path] | None,
    Argument(metavar="[PATH...]", help="A WRF run folder, or files of it. Default: the current folder."),
]
WrfSettings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="NAME=VALUES", help="Try this line in the place of the namelist's: epssm=0.5,0.9"
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"si-model {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    _version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Will this semi-implicit scheme blow up, how fast, and what should I change?"""


@app.command()
def run(
    case: CasePath = None,
    output: Output = None,
    predict: Annotated[str, Option(metavar="N|all|none", help="How many wavenumbers to predict for.")] = str(
        PREDICT
    ),
    tolerance: Tolerance = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Run the model; compare measured and predicted growth. The same command resumes an interrupted run."""
    loaded = _load(case, settings, output)
    if output is None:
        loaded = loaded.replace({"run.snapshots": 0})
    try:
        result = api.run(loaded, output, predict=predict, tolerance=tolerance, progress=True)
    except Finished as stopped:
        _answer(stopped.result, growth_report(stopped.result), as_json, output)
        raise
    _answer(result, growth_report(result), as_json, output)


@app.command()
def analyse(
    case: CasePath = None,
    output: Output = None,
    predict: Predict = str(PREDICT),
    tolerance: Tolerance = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Predict the growth without making the run."""
    result = api.analyse(
        _load(case, settings, output), output, predict=predict, tolerance=tolerance, progress=True
    )
    _answer(result, growth_report(result), as_json, output)


@app.command()
def mode(
    k: Annotated[str, Option(metavar="K|START:STOP:COUNT", help="The horizontal wavenumber, in rad/m.")],
    case: CasePath = None,
    nu: Annotated[
        str | None,
        Option(
            metavar="NU|START:STOP:COUNT", help="The vertical one, per scale height. Default: the fastest."
        ),
    ] = None,
    output: Output = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Give the analytic roots for one mode of an isothermal case, or a map of Γ over many modes."""
    nus = None if nu is None else _numbers(nu)
    result = api.mode(_load(case, settings, output), output, k=_numbers(k), nu=nus)
    _answer(result, mode_report(result), as_json, output)


@app.command()
def compare(
    case: Annotated[Path, Argument(metavar="CASE", help="The case that describes your model's run.")],
    outputs: Annotated[
        list[Path], Argument(metavar="OUTPUT...", help="Its netCDF files, or a table of norms.")
    ],
    variable: Annotated[str | None, Option(metavar="NAME", help="Default: the vertical wind.")] = None,
    output: Output = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Measure the growth in another model's output, and hold it against the case's prediction."""
    result = api.compare(_load(case, settings, output), outputs, output, variable=variable, progress=True)
    _answer(result, Report(data_of(result), joined(*result.answer.split("\n"))), as_json, output)


@app.command()
def sweep(
    vary: Annotated[
        list[str], Option(metavar="KEY=START:STOP:COUNT|KEY=A,B,C", help="A key and its values.")
    ],
    case: CasePath = None,
    output: Output = None,
    measure: Annotated[bool, Option("--measure", help="Run the model at each point as well.")] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A dask.distributed scheduler.")] = None,
    predict: Predict = "all",
    tolerance: Tolerance = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Map the growth over keys of the case. The same command resumes an interrupted sweep."""
    pairs = [_pair("--vary", text) for text in vary]
    axes = {key: [_beside(case, key, value) for value in parse_axis(text)] for key, text in pairs}
    if len(axes) < len(pairs):
        raise InputError("--vary names a key twice; give all its values in one")
    result = api.sweep(
        _load(case, settings, output), axes, output,
        measure=measure, scheduler=scheduler, predict=predict, tolerance=tolerance, progress=True,
    )  # fmt: skip
    _answer(result, sweep_report(result), as_json, output)


@app.command()
def advise(
    case: CasePath = None,
    soundings: Annotated[
        list[str] | None, Option(metavar="FILE...", help="Advise for the worst of these.")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="KEY", help="Find this key's windows, and nothing else.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Stop after the verdict and the step's limits.")] = False,
    blow_up: Annotated[
        bool, Option("--blow-up", help="Count only a blow-up, and not weak growth. This is much quicker.")
    ] = False,
    output: Output = None,
    tolerance: Tolerance = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Find the longest step, the settings at which the case is stable, and any cure."""
    located = [_beside(case, "atmosphere.temperature", name) for name in soundings or []]
    shown = ""

    def show(so_far: Any) -> None:
        """Print what is new in the advice so far."""
        nonlocal shown
        if text := so_far.attrs["answer"].removeprefix(shown).removeprefix("\n"):
            print(printable(text), file=sys.stderr if as_json else sys.stdout, flush=True)
        shown = so_far.attrs["answer"]

    result = api.advise(
        _load(case, settings, output), located, output,
        only=only, quick=quick, blow_up=blow_up, tolerance=tolerance, progress=True, report=show,
    )  # fmt: skip
    _answer(result, advice_report(result), as_json, output)


@app.command()
def check(
    paths: RunPaths = None,
    output: Output = None,
    settings: WrfSettings = None,
    exit_code: Annotated[
        bool, Option("--exit-code", help="Exit with 1 for a stop or a blow-up, and 3 if at risk or untested.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Tell whether the dynamics of a WRF run will hold, where they will not, why, and what to set."""
    result = api.check(paths or [], output, overrides=_lines(settings), progress=True)
    _answer(result, result.encoding["report"], as_json, output)
    if exit_code and result.outcome != "holds":
        raise typer.Exit(1 if result.outcome in ("stops", "blows_up") else 3)


@app.command()
def smooth(
    output: Annotated[str, Option("--output", "-o", metavar="FOLDER", help="The folder for the new files.")],
    paths: RunPaths = None,
    settings: WrfSettings = None,
    slope: Annotated[
        float | None, Option(help="The slope to reach in every domain. Default: what its step holds.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Copy a WRF run's geo_em or met_em files, smoothed only where the step cannot hold their ground."""
    result = api.smooth(paths or [], output, overrides=_lines(settings), slope=slope, progress=True)
    _answer(result, result.encoding["report"], as_json)


@app.command()
def waves(
    case: CasePath = None,
    output: Output = None,
    tolerance: Tolerance = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Compare the scheme's steady mountain wave with the exact one."""
    result = api.waves(_load(case, settings, output), output, tolerance=tolerance, progress=True)
    _answer(result, Report(data_of(result), joined(result.summary, result.verdict)), as_json, output)


@app.command()
def plot(
    file: Annotated[Path, Argument(metavar="FILE.nc", help="A file that si-model wrote.")],
    output: Annotated[
        str | None, Option("--output", "-o", metavar="OUT.png", help="Default: FILE.png.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw the picture of any result."""
    output = output or str(file.parent / f"{file.stem}.png")
    api.plot(file, output)
    _print({}, "", as_json, output)


@app.command()
def init(
    name: Annotated[str, Argument(metavar="[NAME]", help=f"One of {', '.join(examples())}.")] = "paper",
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Print a commented example case."""
    text = examples().get(name.lower())
    if text is None:
        raise InputError(f"no example is called {name!r}; choose from {', '.join(examples())}")
    _print_case(to_toml(from_toml(text, _overrides(settings))) if settings else text, as_json)


@app.command("import")
def import_(
    listing: Annotated[
        Path,
        Argument(
            metavar="PATH", help="WRF's namelist or run folder, or the IFS family's NODE file or fort.4."
        ),
    ],
    domain: Annotated[
        int | None, Option(help="The WRF domain. Default: the one with the most seconds for each km.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Print the case that a namelist or listing of WRF, IFS, ARPEGE, ALADIN or AROME describes."""
    _print_case(import_listing(listing, _overrides(settings), domain=domain), as_json)


def _pair(flag: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or (flag == "--vary" and not value.strip()):
        raise InputError(f"{flag} {text!r} has no value; write {flag} NAME=VALUE")
    return key.strip(), value


def _numbers(text: str) -> Any:
    return parse_axis(text) if {":", ","} & set(text) else parse_value(text)


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    """The values of `--set`. A key with nothing after its sign gets None, which unsets it."""
    pairs = (_pair("--set", text) for text in settings or [])
    return {key: parse_value(value) if value.strip() else None for key, value in pairs}


def _lines(settings: list[str] | None) -> dict[str, str]:
    """The values of `--set` for a namelist, as they were typed."""
    return dict(_pair("--set", text) for text in settings or [])


def _beside(case: Path | None, key: str, value: Any) -> Any:
    return locate(key, value, case.parent if case else Path())


def _load(path: Path | None, settings: list[str] | None, output: str | None = None) -> Case:
    if path is None:
        return Case().replace(_overrides(settings))
    case = load_case(path, _overrides(settings))
    if output is not None and os.path.exists(output) and path.samefile(output):
        raise InputError(f"{output}: this file is an input, and would be overwritten; choose another path")
    return case


def _answer(result: Any, report: Report, as_json: bool, written: str | None = None) -> None:
    """Print a result with its caveats. The text leaves out those that the same screen has just shown."""
    data, text, ending = report
    caveats = result.caveats.splitlines()
    notes = [joined(f"Caveat: {caveat}.") for caveat in caveats if not is_on_the_screen(caveat)]
    text = "\n\n".join([text, *notes, *filter(None, [ending])]).removeprefix("\n")
    _print(data | {"caveats": caveats}, text, as_json, written)


def _print(data: dict[str, Any], text: str, as_json: bool, written: str | None) -> None:
    if as_json:
        print(json.dumps(data | ({"output": written} if written else {}), allow_nan=False))
    elif lines := [line for line in (text, written and f"Wrote {written}") if line]:
        print(printable("\n".join(lines)))


def _print_case(text: str, as_json: bool) -> None:
    """As bytes, since TOML is UTF-8 whatever the terminal's encoding."""
    sys.stdout.buffer.write((json.dumps(tomllib.loads(text)) + "\n" if as_json else text).encode())
