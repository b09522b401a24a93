"""`--scheduler`, on clusters that the tests start on loopback."""

import socket
from pathlib import Path

import dask
from distributed import LocalCluster

from tests.regression.test_workers import (
    assert_only_the_killer_is_lost,
    deadly_chunk,
    with_one,
    write_cases,
)
from xorcert.regression import runner
from xorcert.regression.cluster import connect


def local_cluster(folder, **settings):
    return LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp",
        scheduler_port=0,
        dashboard_address=None,
        # Its HTTP port opens even without a dashboard, by default on 8787.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=folder,
        silence_logs=100,
        **settings,
    )


def test_a_dask_cluster_that_loses_workers(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "judge_chunk", deadly_chunk)
    path = write_cases(tmp_path, with_one("killer"))
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),  # fewer restarts
        local_cluster(tmp_path, n_workers=2) as cluster,
    ):
        outcome = cli("regress", "--json", "--scheduler", cluster.scheduler_address, path)
    assert_only_the_killer_is_lost(outcome, with_one("killer"))


def test_a_model_is_verified_on_a_worker(cli, tmp_path):
    model = Path(__file__).parents[2] / "examples" / "models" / "tag_replay.pv"
    with local_cluster(tmp_path, n_workers=1, processes=False) as cluster:
        outcome = cli("regress", "--scheduler", cluster.scheduler_address, model)
    assert outcome.code == 0
    assert "1 passed" in outcome.out + outcome.err


def test_a_scheduler_that_goes_away(tmp_path):
    with (
        local_cluster(tmp_path, n_workers=0) as cluster,
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        connect(cluster.scheduler_address) as (executor, threads),
    ):
        assert threads == 0
        cluster.close()
        run = runner.regress(write_cases(tmp_path, "abc"), executor=executor)
    assert run[:4] == (0, 0, 0, 3)
    assert "the connection to the scheduler is lost" in run.not_passed[-1].message


def test_a_scheduler_that_is_not_there(cli, tmp_path):
    path = write_cases(tmp_path, "a")
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))  # taken, but not listening
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", "nonsense://", ""):
            outcome = cli("regress", "--scheduler", address, path)
            assert (outcome.code, outcome.out) == (2, "")
            assert "scheduler" in outcome.err
