"""On a real cluster of processes, on the loopback interface."""

import asyncio
import socket
import sys
import time
import weakref

import pytest
from distributed import Client, LocalCluster

import matheur
from matheur.cli import bench as bench_module
from matheur.cli import main
from matheur.formats import records
from matheur.methods.hybrid import cluster as cluster_module
from matheur.methods.hybrid import method
from tests.builders import INSTANCES, solve

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


@pytest.fixture(scope="module")
def client():
    solve(matheur.generate("cvrp", customers=3), 1)  # fills the cache for the workers
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local,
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


@pytest.fixture
def doomed():
    """A cluster for one test to break. Its worker lives in this process, which is quicker to start."""
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK) as local:
        yield local


@pytest.fixture
def before(monkeypatch):
    """Has a mishap strike just before the first call of a function."""

    def arrange(owner, name, mishap):
        function, to_come = getattr(owner, name), [mishap]

        def struck(*arguments):
            if to_come:
                to_come.pop()()
            return function(*arguments)

        monkeypatch.setattr(owner, name, struck)

    return arrange


@pytest.fixture
def bench(tmp_path, monkeypatch, capsys):
    def run(address, seeds, limit=("--iterations", 50)):
        options = ["--seeds", seeds, *limit, "--scheduler", address, "--resume", "-o", tmp_path / "runs.csv"]
        monkeypatch.setattr(sys, "argv", list(map(str, ["matheur", "bench", INSTANCES / "cvrp.json", *options])))
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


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


def test_a_run_leaves_nothing_behind(client, monkeypatch):
    def teams():
        from matheur.methods.hybrid.cluster import _teams

        return len(_teams)

    def closing(self):
        seen.extend([weakref.ref(self), sum(client.run(teams).values())])
        close(self)

    seen, close = [], cluster_module.Cluster.close
    monkeypatch.setattr(cluster_module.Cluster, "close", closing)
    solve(matheur.generate("cvrp", customers=20), 300, client=client, bound=False)
    deadline = time.monotonic() + 5
    while (left := sum(client.run(teams).values())) and time.monotonic() < deadline:
        time.sleep(0.02)
    cluster, teams_at_work = seen
    assert teams_at_work >= 2 and left == 0 and cluster() is None


def test_bench_spreads_its_runs_and_resumes(client, bench):
    assert bench(client.scheduler.address, 2)[2].count("seed") == 2
    code, shown, said = bench(client.scheduler.address, 3)
    assert (code, said.count("seed")) == (0, 1) and "seed 3" in said and "3/3" in shown


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (lambda local: local.scale(0), "the cluster has no workers left"),
        (lambda local: local.close(), "the scheduler was lost"),
    ],
)
def test_bench_keeps_its_runs_when_the_cluster_fails(doomed, before, bench, tmp_path, monkeypatch, mishap, cause):
    monkeypatch.setattr(bench_module, "SECONDS_WITHOUT_WORKERS", 0.1)
    before(records, "write_record", lambda: mishap(doomed))
    code, shown, said = bench(doomed.scheduler_address, 50, ("--time-limit", 0.1))
    done = len(records.read_record(tmp_path / "runs.csv"))
    assert code == 2 and f"{done}/{done}" in shown
    assert f"matheur: {cause}; {50 - done} of 50 runs not done, --resume goes on" in said


def test_bench_goes_on_with_a_worker_that_joins(doomed, before, bench):
    before(records, "write_record", lambda: doomed.scale(0))
    before(bench_module, "counted", lambda: doomed.scale(1))  # as it says how long it will wait
    code, shown, said = bench(doomed.scheduler_address, 8, ("--time-limit", 0.05))
    assert code == 0 and "no workers left" in said and "8/8" in shown


@pytest.mark.parametrize("step", [(method, "make_first_plan"), (cluster_module.Cluster, "submit")])
def test_a_scheduler_lost_during_set_up(doomed, before, step):
    instance = matheur.generate("cvrp", customers=20)
    before(*step, doomed.close)
    found = solve(instance, 300, scheduler=doomed.scheduler_address, bound=False)
    assert found.routes == solve(instance, 300, bound=False).routes


def test_a_scheduler_that_falls_silent(doomed, before, monkeypatch):
    async def silence(**_):
        await asyncio.sleep(60)

    monkeypatch.setattr(cluster_module, "SECONDS_OF_SILENCE", 0.2)
    before(method, "make_first_plan", lambda: doomed.scheduler.handlers.update(ncores=silence))
    began = time.monotonic()
    found = solve(matheur.generate("cvrp", customers=20), 300, scheduler=doomed.scheduler_address, bound=False)
    assert found.status == "feasible" and time.monotonic() - began < 30


def test_a_cluster_of_no_use_from_the_start(doomed, monkeypatch):
    monkeypatch.setattr(cluster_module, "SECONDS_TO_CONNECT", 0.1)
    doomed.scale(0)
    doomed.sync(doomed._correct_state)
    with Client(doomed, set_as_default=False) as own, pytest.raises(matheur.InputError, match=r"has no workers$"):
        solve(matheur.generate("cvrp"), 10, client=own)
    with pytest.raises(matheur.InputError, match="the client is closed"):
        solve(matheur.generate("cvrp"), 10, client=own)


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


def test_regions_with_skipped_customers_go_to_the_workers(client, answers, monkeypatch):
    monkeypatch.setattr(method, "search_on_islands", None)
    first = solve(instance := matheur.generate("prizes", customers=300), 1)
    result = solve(instance, 3000, client=client)
    assert result.unserved and result.cost < 0.97 * first.cost and all(all(found) for found in answers)
