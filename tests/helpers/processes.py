"""The command line as a process of its own, to be signalled."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import numpy as np

from si_model.files.casefile import to_toml

COMMAND = [sys.executable, "-m", "si_model"]
RUN = ["run", "case.toml", "-o", "out.nc"]
# The same command line with a checkpoint at once, and a pause after each so that a short run can be caught.
_EAGER = """
import time
from si_model.cli import main
from si_model.commands.run import checkpoints
checkpoints.CHECKPOINT_SECONDS = 0
save = checkpoints.DiskRecord.checkpoint
checkpoints.DiskRecord.checkpoint = lambda *given, **named: (save(*given, **named), time.sleep(0.2))
main()
"""


@contextlib.contextmanager
def started(command, folder):
    """In a process group of its own, which is ended afterwards. SIGINT is as a terminal would leave it."""
    process = subprocess.Popen(
        command, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, f"it ended too soon: {process.communicate()}"
        assert time.monotonic() < deadline
        time.sleep(0.005)


def cut_off(folder, number, case):
    """Signal a run once it has a checkpoint. Returns its exit status and what it said."""
    (folder / "case.toml").write_text(to_toml(case))
    with started([sys.executable, "-c", _EAGER, *RUN], folder) as process:
        wait_until(lambda: checkpointed(folder), process)
        os.kill(process.pid, number)
        process.wait(60)
        return process.returncode, process.stderr.read()


def checkpointed(folder):
    """The step of the checkpoint in this folder, or None."""
    for file in folder.glob("*.resume/checkpoint"):
        with np.load(file) as arrays:
            return int(arrays["steps"])
    return None


def journalled(folder):
    """How many points the sweep in this folder has finished."""
    return sum(file.read_text().count("]") for file in folder.glob("*.resume/points"))
