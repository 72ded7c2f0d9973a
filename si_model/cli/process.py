"""The process around a command: its streams, its messages and its exit status."""

import atexit
import gc
import os
import signal
import sys
import threading

from si_model.cli.messages import say, show_messages
from si_model.support.errors import InputError


def _repeated_soundings(arguments: list[str]) -> list[str]:
    """Turn `--soundings A B` into the repeated option that typer takes."""
    result: list[str] = []
    listing = False
    for argument in arguments:
        if argument.startswith("-"):
            listing = argument.partition("=")[0] == "--soundings"
        elif listing and result[-1] != "--soundings":
            result.append("--soundings")
        result.append(argument)
    return result


def main() -> None:
    """Exit status: 0 when the job was done, 2 for bad input or a failed write, 130 after an interrupt."""
    try:
        _set_up()
        status = _command()
    except BaseException as error:
        if not _comes_from_an_interrupt(error):
            raise
        status = 130
    # After an interrupt a thread may be deep in LAPACK, and Python would wait for it.
    if status == 130 and any(one.name.startswith("ThreadPoolExecutor") for one in threading.enumerate()):
        os._exit(130)
    sys.exit(status)


def _comes_from_an_interrupt(error: BaseException | None) -> bool:
    """A library that is interrupted as it loads may raise an error of its own."""
    return bool(
        error and (isinstance(error, KeyboardInterrupt) or _comes_from_an_interrupt(error.__context__))
    )


def _set_up() -> None:
    # The libraries make a million objects as they load. Searching those for garbage, then and again at exit,
    # would take a quarter of a short run's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    show_messages()


def _command() -> int | str | None:
    from si_model.cli.commands import app

    try:
        try:
            app(_repeated_soundings(sys.argv[1:]), prog_name="si-model")
        finally:
            sys.stdout.flush()
    except SystemExit as ended:
        return _after_a_closed_pipe() if isinstance(ended.__context__, BrokenPipeError) else ended.code
    except BrokenPipeError:
        return _after_a_closed_pipe()
    except InputError as error:
        say(f"Error: {error}")
    except MemoryError:
        say("Error: out of memory; lower grid.levels, grid.nx or run.snapshots")
    except OSError as error:
        say(f"Error: {error.filename or 'cannot write to standard output'}: {error.strerror or error}")
        _drop_the_output()
    return 2


def _after_a_closed_pipe() -> int:
    _drop_the_output()
    return 128 + signal.SIGPIPE


def _drop_the_output() -> None:
    """Or Python would try to write it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
