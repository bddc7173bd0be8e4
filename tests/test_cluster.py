"""On a real cluster of processes, on the loopback interface."""

import socket
import sys
import time

import pytest
from distributed import Client, LocalCluster

import matheur
from matheur.cli import main
from matheur.hybrid import cluster as cluster_module
from matheur.hybrid import method
from tests.builders import INSTANCES, solve


@pytest.fixture(scope="module")
def client():
    solve(matheur.generate("cvrp", customers=3), 1)  # fills the cache for the workers
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        Client(local, set_as_default=False) as made,
    ):
        yield made


@pytest.fixture
def answers(monkeypatch):
    """What comes back from the workers, round by round."""
    rounds, results = [], cluster_module.Cluster.results

    def recording(self, futures, patience=None):
        rounds.append(results(self, futures, patience))
        return rounds[-1]

    monkeypatch.setattr(cluster_module.Cluster, "results", recording)
    return rounds


def test_islands_return_plans_and_routes(client, answers):
    instance = matheur.generate("windows", customers=40)
    first, second = (solve(instance, 6000, scheduler=client.scheduler.address, bound=False) for _ in range(2))
    assert first.routes == second.routes
    plans, harvests = zip(*answers[1], strict=True)
    assert len(plans) == 2 and all(len(routes) for routes, _ in harvests)
    assert first.cost <= min(plan.cost for plan in plans) + 1e-9


def test_regions_go_to_the_workers(client, answers, monkeypatch):
    monkeypatch.setattr(method, "search_on_islands", None)
    instance = matheur.generate("cvrp", customers=300)
    assert solve(instance, 3000, client=client).cost < 0.97 * solve(instance, 1).cost
    assert all(len(found) == 2 and all(found) for found in answers)


def test_bench_spreads_its_runs_and_resumes(client, tmp_path, monkeypatch, capsys):
    def bench(seeds):
        options = ["--seeds", seeds, "--iterations", 50, "--scheduler", client.scheduler.address, "--resume"]
        monkeypatch.setattr(
            sys,
            "argv",
            list(map(str, ["matheur", "bench", INSTANCES / "cvrp.json", *options, "-o", tmp_path / "runs.csv"])),
        )
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    assert bench(2)[2].count("seed") == 2
    code, shown, said = bench(3)
    assert (code, said.count("seed")) == (0, 1) and "seed 3" in said and "3/3" in shown


def test_a_killed_worker_costs_only_its_own_work(client, answers):
    victim = next(iter(client.cluster.workers.values())).process.process

    def kill_once(progress):
        if answers and victim.is_alive():
            victim.kill()
            time.sleep(0.05)

    instance = matheur.generate("cvrp", customers=60)
    result = solve(instance, 100_000, client=client, on_progress=kill_once, bound=False)
    assert result.status == "feasible" and not victim.is_alive()
    assert any(None in found for found in answers) and any(answers[-1])


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster_module, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(matheur.InputError, match=r"scheduler 'tcp://127.0.0.1:\d+' cannot be reached"):
            matheur.solve(matheur.generate("cvrp"), scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
