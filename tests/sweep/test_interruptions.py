"""Killed processes, Ctrl-C, and disks that fail."""

import errno
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from gpu_psmsbr import InputError, check, read_plan, write_instance
from gpu_psmsbr.sweeps import sweep
from tests.sweep.folders import QUICK, city, plan_files, plans, rows, stamps, wait_until

pytestmark = pytest.mark.usefixtures("no_plot")


def start_sweep(tmp_path, flags):
    write_instance(city(), tmp_path / "town.json")
    command = f"-m gpu_psmsbr sweep town.json --out . --backend cpu --population 2 {flags}"
    return subprocess.Popen(
        [sys.executable, *command.split()], cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def workers_of(pid):
    return [
        child
        for child in psutil.Process(pid).children()
        if not has_ended(child) and "--process-name" in child.cmdline()
    ]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_sweep_takes_its_workers_along_and_resumes(tmp_path):
    with start_sweep(tmp_path, "--threads 2 --generations 2,3,1000000000 --seeds 1-2") as process:
        try:
            wait_until(lambda: len(plan_files(tmp_path)) == 4)
            workers = workers_of(process.pid)
        finally:
            process.kill()
    assert len(workers) == 2
    wait_until(lambda: all(map(has_ended, workers)), 30)

    before = stamps(tmp_path)
    grid = QUICK | {"generations": [2, 3, 4], "seeds": [1, 2], "threads": 1}
    result = sweep(tmp_path / "town.json", out=tmp_path, **grid)
    assert (result.solved, result.reused) == (2, 4)
    assert before.items() <= stamps(tmp_path).items()
    sweep(tmp_path / "town.json", out=tmp_path / "undisturbed", **grid)
    assert plans(tmp_path) == plans(tmp_path / "undisturbed")


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stores_no_unfinished_plan(tmp_path, threads):
    with start_sweep(tmp_path, f"--threads {threads} --generations 2,1000000000") as process:
        try:
            wait_until(lambda: plan_files(tmp_path))
            process.send_signal(signal.SIGINT)
            _, messages = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in messages
    assert len(plan_files(tmp_path)) == 1
    assert [row["status"] for row in rows(tmp_path)] == ["done", "pending"]


def test_ctrl_c_at_the_terminal_is_quiet_while_the_workers_start(tmp_path):
    with start_sweep(tmp_path, "--threads 2 --generations 1000000000 --seeds 1-2") as process:
        try:
            wait_until(lambda: len(workers_of(process.pid)) == 2)
            time.sleep(0.15)  # until they import
            os.killpg(process.pid, signal.SIGINT)
            _, messages = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, "Traceback" in messages) == (130, False)


def test_a_killed_worker_process_is_replaced_and_loses_nothing(tmp_path):
    cities, grid = [city("north"), city("south", seed=1)], {"seeds": range(30), **QUICK}

    def kill_the_workers():
        wait_until(lambda: plan_files(tmp_path))
        return [worker.kill() for worker in workers_of(os.getpid())]

    with ThreadPoolExecutor(1) as thread:
        killed = thread.submit(kill_the_workers)
        result = sweep(cities, out=tmp_path, threads=2, **grid)
    assert len(killed.result()) == 2
    assert (result.solved, result.failed) == (60, 0)
    assert not workers_of(os.getpid())
    sweep(cities, out=tmp_path / "undisturbed", threads=1, **grid)
    assert plans(tmp_path) == plans(tmp_path / "undisturbed")


def test_a_full_disk_is_a_clear_error_and_leaves_finished_plans_whole(tmp_path, monkeypatch):
    def fill_up(descriptor):
        if len(plan_files(tmp_path)) == 2:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    options = {"out": tmp_path, "seeds": range(4), "threads": 1, **QUICK}
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        with pytest.raises(InputError, match=r"cannot write .*-s2\.json: No space left"):
            sweep(city(), **options)
    assert sorted(path for path in tmp_path.rglob("*") if path.is_file()) == plan_files(tmp_path)
    assert [check(city(), read_plan(path)) for path in plan_files(tmp_path)] == [[], []]
    result = sweep(city(), **options)
    assert (result.solved, result.reused) == (2, 2)


def test_an_unwritable_folder_is_a_clear_error_and_leaves_finished_plans_whole(tmp_path):
    options = {"out": tmp_path, "threads": 1, **QUICK}
    sweep(city(), seeds=1, **options)
    before, user = stamps(tmp_path), os.geteuid()
    (tmp_path / "plans").chmod(0o555)
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        with pytest.raises(InputError, match=r"cannot write to .*Permission denied"):
            sweep(city(), seeds=[1, 2], **options)
    finally:
        os.seteuid(user)
        (tmp_path / "plans").chmod(0o755)
    assert stamps(tmp_path) == before


def test_a_file_in_the_place_of_the_folder_is_a_clear_error(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="cannot write to"):
        sweep(city(), out=tmp_path / "out", **QUICK)
    assert (tmp_path / "out").read_text() == "mine"


def test_only_the_drafts_of_a_long_dead_sweep_are_removed(tmp_path):
    (tmp_path / "plans").mkdir()
    dead, live, other = (tmp_path / "plans" / name for name in (f".{'a' * 16}.part", f".{'b' * 16}.part", ".my.part"))
    for path in (dead, live, other):
        path.write_text("{")
    for path in (dead, other):
        os.utime(path, (0, 0))
    sweep(city(), out=tmp_path, threads=1, **QUICK)
    assert [path.exists() for path in (dead, live, other)] == [False, True, True]
