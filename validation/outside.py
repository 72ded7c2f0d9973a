"""The folder of public files that some checks need. docs/validation.md says where each comes from."""

import argparse
import os
from pathlib import Path

from validation.table import Unavailable

VARIABLE = "SI_MODEL_DATA"


def data_file(name: str) -> Path:
    folder = os.environ.get(VARIABLE)
    if not folder or not (Path(folder) / name).exists():
        raise Unavailable(f"needs {name} in a folder given by --data or {VARIABLE}")
    return Path(folder, name).absolute()


def with_options(arguments: list[str], description: str) -> list[str]:
    """The sections that the command line names. Its data folder is noted for `data_file`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument(
        "--data", metavar="FOLDER", help="the folder of public levels, soundings and listings"
    )
    options = parser.parse_args(arguments)
    if options.data:
        if not os.path.isdir(options.data):
            parser.error(f"{options.data} is not a folder")
        os.environ[VARIABLE] = options.data
    return options.sections
