"""Real FreeCADs that crash, hang or are killed, here and on a Dask cluster on loopback."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from checking import Traps, checked, outcomes, refusal, soon
from commands import ROOT
from kinjoint import example, save
from kinjoint_wb.batch.cluster import check_on_worker, close_on_worker
from kinjoint_wb.batch.verdict import Job


@pytest.fixture(autouse=True)
def traps(tmp_path, monkeypatch):
    """The vault starts with one sound model, which comes last."""
    monkeypatch.chdir(tmp_path)
    Path("vault").mkdir()
    save(example("crank-rocker"), "vault/sound.json")
    return Traps(tmp_path / "home", monkeypatch)


def test_a_file_that_ends_or_hangs_freecad_fails_alone_and_leaves_no_process(traps):
    for fault in ("crash", "kill", "quit", "stray"):
        traps.write(f"vault/{fault}.FCStd", fault)
    files = checked("vault", "--timeout", "0,05min", "--jobs", 2, status=1)
    assert list(outcomes(files).values()) == ["crash", "crash", "crash", "passed", "timeout"]
    assert " 3 s" in files["vault/stray.FCStd"]["problems"][0]["message"]
    assert "SIGSEGV" in files["vault/crash.FCStd"]["problems"][0]["message"]
    assert "signal 9" in files["vault/kill.FCStd"]["problems"][0]["message"]
    assert traps.all_ended()


def test_a_file_is_not_blamed_for_the_damage_that_an_earlier_one_did(traps):
    traps.write("vault/a.FCStd", "poison")
    traps.write("vault/b.FCStd", "poison")
    assert list(outcomes(checked("vault", "--jobs", 1, status=0)).values()) == ["skipped", "skipped", "passed"]
    assert len({freecad for freecad, _ in traps.sprung()}) == 2
    assert traps.all_ended()


@pytest.mark.parametrize(("sign", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_check_that_is_stopped_leaves_no_process_and_no_report(traps, sign, status):
    for name in "abc":
        traps.write(f"vault/{name}.FCStd", "hang")
    command = [sys.executable, "-m", "kinjoint_wb", "check", "vault", "--jobs", "2", "--junit", "out.xml"]
    options = {"env": {**os.environ, "PYTHONPATH": str(ROOT)}, "stderr": subprocess.PIPE, "text": True}
    # A test run that was started in the background ignores Ctrl-C, and would pass that on.
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options) as run:
        try:
            assert soon(lambda: len(traps.sprung()) == 2)
            run.send_signal(sign)
            assert (run.wait(60), "Traceback" in run.stderr.read()) == (status, False)
        finally:
            run.kill()
    assert (traps.all_ended(), len(traps.sprung()), Path("out.xml").exists()) == (True, 2, False)


@pytest.fixture
def cluster(traps, tmp_path):
    """With no workers yet."""
    distributed, dask = pytest.importorskip("distributed"), pytest.importorskip("dask")
    settings = {"distributed.comm.timeouts.connect": "2s", "distributed.scheduler.allowed-failures": 0}
    places = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        dask.config.set({**settings, "temporary-directory": str(tmp_path / "dask")}),
        distributed.LocalCluster(n_workers=0, threads_per_worker=1, **places) as local,
    ):
        yield local


@pytest.fixture
def add_worker(cluster):
    """A worker in a process of its own, which nothing restarts."""
    workers = []

    def add(path=ROOT):
        count = len(cluster.scheduler.workers)
        flags = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        flags += ["--dashboard-address", "127.0.0.1:0", "--local-directory", "dask"]
        command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, *flags]
        workers.append(subprocess.Popen(command, env={**os.environ, "PYTHONPATH": str(path)}))
        assert soon(lambda: len(cluster.scheduler.workers) > count)
        return workers[-1]

    yield add
    for worker in workers:
        worker.kill()
        worker.wait()


def test_a_cluster_gives_this_machine_s_answers_and_says_when_its_worker_dies(traps, cluster, add_worker):
    worker, there = add_worker(), ("--scheduler", cluster.scheduler_address)
    traps.write("vault/crash.FCStd", "kill")
    save(example("stewart"), "vault/stewart.json")
    files = checked("vault", "--mobility", 1, *there, status=1)
    assert list(outcomes(files).values()) == ["crash", "passed", "mobility"]
    assert files == checked("vault", "--mobility", 1, "--jobs", 1, status=1)

    Path("hanging").mkdir()
    traps.write("hanging/a.FCStd", "hang")
    assert outcomes(checked("hanging", "--timeout", 1, *there, status=1)) == {"hanging/a.FCStd": "timeout"}
    for name in "bcd":
        traps.write(f"hanging/{name}.FCStd", "hang")
    count = len(traps.sprung())
    with ThreadPoolExecutor() as threads:
        threads.submit(lambda: (soon(lambda: len(traps.sprung()) > count), worker.kill()))
        files = checked("hanging", *there, status=1)
    assert list(outcomes(files).values()) == ["crash"] * 4
    assert {entry["problems"][0]["message"][:11] for entry in files.values()} == {"Each Dask w", "Not checked"}
    assert traps.all_ended()


def test_a_cluster_that_cannot_do_the_work_says_why(cluster, add_worker, capsys, tmp_path):
    assert "has no workers" in refusal(capsys, "vault", "--scheduler", cluster.scheduler_address)
    (tmp_path / "kinjoint_wb.py").write_text("raise ModuleNotFoundError('not installed')")
    add_worker(tmp_path)
    assert "cannot import KinJoint" in refusal(capsys, "vault", "--scheduler", cluster.scheduler_address)


def test_a_scheduler_that_cannot_be_reached_gets_one_line(cli):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("check", "vault", "--scheduler", address, status=2, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="1s")
    assert done.stderr.splitlines()[1].startswith(f"kinjoint: Cannot reach a Dask scheduler at {address}")


def test_a_cluster_needs_an_address_and_dask(monkeypatch, capsys):
    assert "needs an address" in refusal(capsys, "vault", "--scheduler", "")
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in refusal(capsys, "vault", "--scheduler", "tcp://127.0.0.1:0")


def test_a_worker_says_that_it_lacks_a_file_and_ends_its_freecad_when_the_run_is_stopped(traps):
    job = Job("a.FCStd", os.path.abspath("a.FCStd"), True, None)
    assert "same path on every worker" in check_on_worker("run", 600, job)["problems"][0]["message"]
    traps.write("a.FCStd", "hang")
    with ThreadPoolExecutor() as threads:
        threads.submit(check_on_worker, "run", 600, job)
        soon(traps.sprung)
        close_on_worker("run", 600)
    assert traps.all_ended()
    assert "was stopped" in check_on_worker("run", 600, job)["refusal"]
