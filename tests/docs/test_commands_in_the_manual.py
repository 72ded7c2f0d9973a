"""The README's and the manual's commands and snippets, as written, on small stand-ins for users' files."""

import doctest
import re
import shlex
import shutil
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers.levels import TEXTS, table
from helpers.listings import DAMPED, NAMELIST
from helpers.processes import started
from helpers.samples import DATA, ROOT, RUNS, sample
from helpers.soundings import TEXTS as TEXTS_OF_AIR
from helpers.soundings import WYOMING
from matplotlib.image import imread

import si_model
from si_model.core.case import KEYS
from si_model.files.casefile import examples

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
# These install, or run the tests, the validation or the experiments, which have tests of their own.
ELSEWHERE = re.compile(r"pip |make |python (-m validation|experiments/)")

pytestmark = pytest.mark.filterwarnings("ignore::si_model.InputWarning")


def blocks(page):
    """A block that starts with #! is for a batch queue."""
    return re.findall(r"^```(sh|python|toml)\n(?!#!)(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def lay_out(folder):
    x = np.arange(0, 60, 0.1)
    ground = np.c_[x, 1500 + 900 * np.exp(-((x - 21.5) ** 2) / 0.3)]
    files = {
        "case.toml": examples()["paper"],
        "NODE.001_01": DAMPED,
        "fort.4": NAMELIST,
        "namelist.input": sample("short_lists.input").read_text(),
        "levels.csv": table(1),
        "sounding.txt": WYOMING,
        "data/levels/arome_90.toml": TEXTS["toml"],
        "data/soundings/norman_20181222.txt": TEXTS_OF_AIR["spc"],
        "data/terrain/mont_blanc.csv": "x (km),h (m)\n" + "".join(f"{a:.1f},{b:.0f}\n" for a, b in ground),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    shutil.copytree(RUNS / "steep", folder / "run")
    shutil.copytree(DATA / "wrf_checks/too_steep", folder / "alps")
    shutil.copytree(DATA / "growth/jet_12km", folder / "mine")
    shutil.copytree(ROOT / "experiments", folder / "experiments")
    si_model.run(si_model.Case(run={"steps": 10}), folder / "run.nc", predict="none")


def lines_of(script):
    for line in script.replace("\\\n", " ").splitlines():
        if line.strip() and not line.startswith("#") and not ELSEWHERE.match(line):
            yield line.removesuffix(" && mpirun wrf.exe")


def carry_out(words, cli, folder):
    assert words[0] == "si-model"
    arguments, target = (words[1:-2], words[-1]) if words[-2] == ">" else (words[1:], None)
    if arguments[0] in ("run", "analyse", "sweep", "advise", "waves"):
        arguments += ["--set", "grid.nx=8", "--set", "grid.levels=6", "--tolerance", "0.002"]
        if arguments[0] == "waves":
            arguments += ["--set", "grid.nx=32"]
        if arguments[1].endswith(".toml") and "split_explicit" in (folder / arguments[1]).read_text("utf-8"):
            arguments += ["--set", "sponge.rates=[0.2, 0, 0, 0, 0, 0]"]
    finished = cli(*arguments)
    assert finished.status == 0, (words, finished.err)
    if target:
        (folder / target).write_text(finished.out, "utf-8")
    if arguments[0] == "plot":
        assert imread(folder / finished.out.split()[-1]).std() > 0.05


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page.stem != "CONTRIBUTING"],
    ids=lambda page: page.stem,
)
def test_a_page_runs_as_written(cli, tmp_path, narrow, page):
    narrow()
    lay_out(tmp_path)
    (tmp_path / "out").mkdir()
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with ExitStack() as stack:
        servers = []
        for language, text in blocks(page):
            if language == "python":
                exec(text, {})
            elif language == "toml":
                name = re.match(r"# (\S+\.toml)|", text)[1] or "unnamed.toml"
                (tmp_path / name).write_text(text, "utf-8")
                si_model.load_case(tmp_path / name)
            for line in lines_of(text.replace("8786", str(port))) if language == "sh" else []:
                words = shlex.split(line, comments=True)
                if words[-1] == "&":
                    command = [Path(sys.executable).with_name(words[0]), *words[1:-1]]
                    servers.append(psutil.Process(stack.enter_context(started(command, tmp_path)).pid))
                else:
                    carry_out(words, cli, tmp_path)
        ours = {process.pid for server in servers for process in (server, *server.children(recursive=True))}
        listening = {c.laddr.ip for c in psutil.net_connections() if c.pid in ours and c.status == "LISTEN"}
        assert listening == ({"127.0.0.1"} if servers else set())


@pytest.mark.parametrize("name", [name for name in si_model.__all__ if not name.startswith(("_", "Input"))])
def test_a_public_name_has_an_example_that_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: getattr(si_model, name) for name in si_model.__all__} | {"Path": Path}
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(names[name], name, globs=names):
        runner.run(example)
    assert runner.tries and not runner.failures


def test_make_run(cli, tmp_path):
    (tmp_path / "out").mkdir()
    recipe = re.search(r"^run:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.M)[1]
    for line in re.findall(r"\$\(BIN\)/(.*)", recipe):
        carry_out(shlex.split(line), cli, tmp_path)
    assert len(list(tmp_path.glob("out/*.png"))) == 2


def test_every_key_is_in_the_manual():
    tables = dict(
        re.findall(r"^## \[(\w+)\](.*?)(?=^## )", (ROOT / "docs/case.md").read_text("utf-8"), re.M | re.S)
    )
    tables["reference"] += tables["atmosphere"]
    assert [key for key in KEYS if "`{1}`".format(*key.split(".")) not in tables[key.split(".")[0]]] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles], name
