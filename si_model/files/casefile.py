"""Cases to and from text: TOML files, netCDF attributes and `--set` overrides."""

import os
import re
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import tomli_w

from si_model.core.case import FILE_KEYS, Case, dialect_of, value_of, with_changes
from si_model.core.case.keys import names_file
from si_model.files.formats.listing import is_listing
from si_model.files.formats.namelist import GROUP
from si_model.files.tables.text import naming, parse_toml, read_text
from si_model.support.errors import InputError
from si_model.support.words import one_line, utf8

_USE_IMPORT = (
    "`si-model import PATH > case.toml` makes a case of it, and `si-model check PATH` tests a WRF run"
)


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case from a TOML file, or from a netCDF file that this package wrote.

    Args:
        path: the file. Any path within it is relative to the file.
        overrides: new values for dotted keys, in SI units. A path here is looked for in the working
            directory first, and then beside the file.

    Returns:
        The checked case. The files that it names are read later, by the command that takes it.

    Example:
        >>> _ = Path("case.toml").write_text("[scheme]\\ndt = 60.0")
        >>> load_case("case.toml", {"grid.levels": 60}).scheme.dt
        60.0
    """
    path = Path(path)
    changes = {key: locate(key, value, path.parent) for key, value in (overrides or {}).items()}
    with naming(path):
        if os.path.isdir(path):
            raise InputError(f"this is a folder, and not a case. {_USE_IMPORT}")
        text = read_text(path)
        if text is None:
            from si_model.files.formats.netcdf_file import read_attributes

            text = read_attributes(path).get("case")
            if not isinstance(text, str):
                raise InputError("the file holds no case")
        _refuse_a_models_file(text)
    try:
        case = from_toml(text, changes)
    except InputError as error:
        raise _blamed(error, path, text) from None
    dialect_of(case.origin).warn_of_changes(lambda: from_toml(text, {}), changes)
    files = {key: value_of(case, key) for key in FILE_KEYS if is_file(key, value_of(case, key))}
    return case.replace({key: _beside(path.parent, name) for key, name in files.items()})


def _blamed(error: InputError, path: Path, text: str) -> InputError:
    """The error with the file's name, if the file has the same fault without the overrides."""
    try:
        from_toml(text, {})
    except InputError as own:
        if str(own) == str(error):
            return InputError(f"{path}: {error}")
    return error


def _refuse_a_models_file(text: str) -> None:
    try:
        parse_toml(text)
    except InputError:
        if GROUP.search(text) or is_listing(text):
            raise InputError(
                f"this is a model's namelist or listing, and not a case. {_USE_IMPORT}"
            ) from None
        raise


def from_toml(text: str, changes: Mapping[str, Any]) -> Case:
    return Case(**with_changes(parse_toml(text), changes))


def is_file(key: str, value: Any) -> bool:
    """Whether this value of this key names a file."""
    return names_file(key.strip().lower(), value)


def file_names(case: Case) -> list[str]:
    return [value_of(case, key) for key in FILE_KEYS if is_file(key, value_of(case, key))]


def locate(key: str, value: Any, folder: Path) -> Any:
    """A value given outside a case file, with a path made absolute."""
    if not is_file(key, value) or not isinstance(parse_value(str(value)), str):
        return value
    here, there = _beside(Path(), str(value)), _beside(folder, str(value))
    return there if os.path.exists(there) and not os.path.exists(here) else here


def _beside(folder: Path, name: str) -> str:
    if "\0" in name:
        raise InputError(f"{name!r} is not a file's name")
    path = folder / os.path.expanduser(name)
    if "\\" in name and not os.path.exists(path):  # written on Windows
        path = folder / name.replace("\\", "/")
    return str(path.absolute())


def parse_value(text: str) -> Any:
    """A value typed on the command line: a number, a TOML value, or else a bare word or path."""
    text = text.strip()
    for convert in (int, float, lambda text: tomllib.loads(f"value = {text}")["value"]):
        try:
            value = convert(text)
        except (ValueError, RecursionError):
            continue
        # What TOML takes for a date is a file's name.
        return value if isinstance(value, int | float | str | list | dict) else text
    return text


def to_toml(case: Case, whole: bool = False) -> str:
    """The case as a file: every key if `whole`, else those that were given."""
    dumped = case.model_dump(exclude_none=True, exclude_unset=not whole)
    tables = {name: table for name, table in dumped.items() if table}
    for name in ("diffusion", "wind", "advection", "origin"):
        if getattr(case, name) == getattr(Case(), name):
            tables.pop(name, None)
    if case.scheme.tableau or case.scheme.formula:
        tables["scheme"].pop("name", None)
    if case.scheme.fixed_implicit:
        tables["scheme"].pop("implicit", None)
    if case.grid.truncation:
        tables["grid"].pop("dx", None)
    if "grid" in tables:
        tables["grid"] = tables.pop("grid")  # last, since written-out levels are long
    return utf8(tomli_w.dumps(tables))


def examples() -> dict[str, str]:
    """The text of each example case, by name."""
    files = sorted(resources.files("si_model").joinpath("examples").iterdir(), key=str)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in files if file.is_file()}


def commented(case: Case, paragraphs: Iterable[str], remarks: Mapping[str, str]) -> str:
    """`remarks` are by dotted key. A paragraph that starts with a space is a line of a list or a table."""
    lines = []
    for paragraph in map(one_line, paragraphs):
        indent = "    " if paragraph.startswith(" ") else ""
        lines += [f"# {line}" for line in textwrap.wrap(paragraph, 108, subsequent_indent=indent)]
    lines.append("")
    table = ""
    for line in to_toml(case).rstrip("\n").split("\n"):
        if heading := re.fullmatch(r"\[(.*)]", line):
            table = heading[1]
        remark = remarks.get(f"{table}.{line.partition(' = ')[0]}")
        lines.append(f"{line}  # {remark}" if remark else line)
    return "\n".join(lines) + "\n"
