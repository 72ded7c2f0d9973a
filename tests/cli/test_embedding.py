"""The package inside other programs: threads, process pools and notebooks."""

import base64
import io
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr
from helpers.cases import assert_same, case_with
from jupyter_client import KernelManager
from matplotlib.image import imread
from threadpoolctl import threadpool_info, threadpool_limits

import si_model


def test_runs_in_four_threads_write_their_files_and_leave_blas_as_it_was(tmp_path):
    cases = [case_with(grid__levels=12, grid__nx=16, run__steps=200, run__seed=seed) for seed in range(8)]
    alone = [si_model.run(case) for case in cases]

    def work(n):
        si_model.run(cases[n], tmp_path / f"{n}.nc")
        return si_model.load_case(tmp_path / f"{n}.nc").run.seed

    with threadpool_limits(2), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == list(range(8))
        assert {library["num_threads"] for library in threadpool_info()} == {2}
    for n, expected in enumerate(alone):
        assert_same(xr.load_dataset(tmp_path / f"{n}.nc"), expected)


def test_a_sweep_inside_a_process_pool():
    arguments = case_with(grid__nx=2), {"scheme.dt": [10, 20]}
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        inside = pool.apply(si_model.sweep, arguments)
    assert_same(inside, si_model.sweep(*arguments))


@pytest.mark.parametrize("snapshots", [2, 60], ids=["held in memory", "left on disk"])
def test_a_result_keeps_its_numbers_when_its_file_is_replaced(tmp_path, snapshots):
    case = case_with(run__steps=60, run__snapshots=snapshots)
    first = si_model.run(case, tmp_path / "run.nc", predict="none")
    si_model.run(case.replace({"run.seed": 1}), tmp_path / "run.nc", predict="none")
    xr.testing.assert_equal(first, si_model.run(case, predict="none"))


def test_a_fresh_notebook_kernel_shows_the_picture_once(tmp_path):
    manager, messages = KernelManager(transport="ipc", ip=str(tmp_path / "k")), []
    manager.start_kernel(cwd=tmp_path)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(120)
        code = "import si_model\nsi_model.plot(si_model.analyse(predict=2))"
        client.execute_interactive(code, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    (picture,) = filter(None, (message["content"].get("data", {}).get("image/png") for message in messages))
    assert imread(io.BytesIO(base64.b64decode(picture))).std() > 0.05
