"""The sample files in tests/data, what they should give, and the manual's pages."""

import json
import re
from pathlib import Path

from si_model import Case
from si_model.files.resolving import Files

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
RUNS = DATA / "wrf_runs"


def sample(name):
    """The sample file of this name, in whichever folder holds its kind."""
    (path,) = DATA.glob(f"*/{Path(name).name}")
    return path


def expectations(name):
    return json.loads((DATA / "expected" / f"{name}.json").read_text())


def read_sounding(path, **keys):
    """The sounding that a case gets from this file, with these keys of [atmosphere]."""
    return Files().read_into(Case(atmosphere={"temperature": path, **keys})).atmosphere.temperature


def page(name, folder):
    """Its text. Its named case files are written to the folder."""
    text = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    for body, file in re.findall(r"^```toml\n(# (\S+\.toml)\n.*?)^```", text, re.M | re.S):
        (folder / file).write_text(body, "utf-8")
    return text


def assert_quotes(text, opening, printed):
    """The page's indented line that opens so is a part of what was printed."""
    assert " ".join(re.search(rf"^    ({opening}.*)", text, re.M)[1].split()) in " ".join(printed.split())
