"""How a run ended, and which of its CFL messages tells the cause."""

import pytest
from helpers.wrf_runs import first_sentence

from si_model.wrf.run import rsl_log

NEW = (
    "d01 {0} 7 points exceeded v_cfl = 2 in domain d01 at time {0} hours\n"
    "d01 {0} Max   W: {1} 4 W: {2} w-cfl: {3} dETA: 0.01\n"
)
OLD = (
    " 7 points exceeded cfl=2 in domain d01 at time {0} hours\n"
    " MAX AT i,j,k: {1} 4 vert_cfl,w,d(eta)= {3} {2} 1.2E-02\n"
)
TIMING = "Timing for main (dt=  3.00): time {} on domain   1:    0.41000 elapsed seconds\n"


def at(minute, second=0):
    return f"2024-01-01_00:{minute:02}:{second:02}"


@pytest.mark.parametrize("form", [NEW, OLD], ids=["from 4.3", "up to 4.2"])
def test_the_first_message_of_the_last_series_counts(cli, copied, form):
    folder = copied("steep", True)
    (folder / "rsl.error.0000").write_text(form.format("2024-01-02_00:00:00", "7 14", 30, 9))
    (folder / "rsl.out.0001").write_bytes(
        b"\xff\x1b[2J\n" + form.format("2024-01-01_23:59:57", "21 2", -8.5, 2.4).encode()
    )
    (folder / "rsl.error.0002").write_text("")
    result = cli("check", folder, "--json").json
    assert {"i": 21, "j": 2, "k": 4, "cause": None}.items() <= result["log"].items()
    assert all(words in result["answer"] for words in ("-8.5 m/s", "2.4", "guess", "older than the namelist"))
    (folder / "mine.txt").write_text(form.format("2024-01-03_00:00:00", "5 5", "*******", "NaN"))
    assert cli("check", folder, folder / "mine.txt", "--json").json["log"]["i"] == 5


@pytest.mark.parametrize("chunk", [7, 2**22])
def test_a_series_runs_across_the_logs_and_is_survived_by_going_on(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(rsl_log, "CHUNK", chunk)
    filler = 40 * TIMING.format(at(0))
    messages = {
        "a": [(at(1), "1 1", 2.1), (at(10), "2 2", 2.5), (at(10), "3 3", 2.9), (at(11, 40), "5 5", 9)],
        "b": [(at(10, 50), "4 4", 5)],
    }
    for name, own in messages.items():
        (tmp_path / name).write_text("".join(filler + NEW.format(time, ij, 1, c) for time, ij, c in own))

    def place(*names):
        message = rsl_log.read_logs([tmp_path / name for name in names], 3).message
        return message and message.i

    assert (place("a"), place("a", "b")) == (5, 3)
    for second, expected in ((40, 3), (43, None)):
        (tmp_path / "c").write_text(filler + TIMING.format(at(12, second)))
        assert place("a", "b", "c") == expected


def test_a_named_batch_log_joins_the_rsl_logs(cli, copied):
    folder = copied("steep", True)
    (folder / "slurm-1.out").write_text("srun: error: task 3: Segmentation fault (core dumped)\n")
    result = cli("check", folder, folder / "slurm-1.out", "--json").json
    assert (result["ending"], result["log"]["i"]) == ("crashed", 7) and "crashed" in first_sentence(result)


def test_a_reason_for_a_stop_cannot_steer_the_terminal(cli, invented):
    folder = invented("log_stopped")
    (folder / "rsl.error.0000").write_bytes(
        b"FATAL CALLED FROM FILE: x LINE: 1\r\n \x1b[2Jno soil\r\n---\r\n"
    )
    said = cli("check", folder).out
    assert "no soil" in said and "\x1b" not in said


def test_a_reason_for_a_stop_keeps_the_users_own_letters(tmp_path):
    reason = "error opening /home/josé/数据/à/wrfinput_d01"
    (tmp_path / "log").write_text(f"FATAL CALLED FROM FILE: x\n \x1b[31m{reason}\x1b[0m\0\0\n", "utf-8")
    assert rsl_log.read_logs([tmp_path / "log"], 3).quote == reason
