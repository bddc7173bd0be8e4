"""The cache of answers."""

import os
import random

import pytest

import matheur
from matheur import InputError
from matheur.roads import answers
from tests.builders import seeds
from tests.roads import town
from tests.roads.servers import osrm_routed, prepare

SAMPLE = 9  # cells that tell whether the server still has the same map


def make_older(cache, seconds):
    for file in cache.glob("roads/*"):
        os.utime(file, (file.stat().st_mtime - seconds,) * 2)


def test_only_new_customers_are_asked_for(relay, server, day):
    first = matheur.read(day(town.scattered(40)), roads=relay.url)
    assert relay.cells() == 41**2
    assert matheur.read(day(town.scattered(40)), roads=relay.url) == first and not relay.asked
    path = day(dict(list(town.scattered(43).items())[:4:-1]))  # three more, five fewer, and in another order
    assert matheur.read(path, roads=relay.url) == matheur.read(path, roads=server)
    assert relay.cells() == 39**2 - 36**2 + SAMPLE


def test_two_days_together_need_only_the_roads_between_them(relay, day):
    customers = list(town.scattered(30).items())
    for some in customers[:20], customers[20:]:
        matheur.read(day(dict(some)), roads=relay.url)
    relay.asked.clear()
    matheur.read(day(dict(customers)), roads=relay.url)
    assert relay.cells() == 2 * 20 * 10 + SAMPLE


@pytest.mark.parametrize("seed", seeds(0, 3))
def test_any_run_of_days_gets_what_one_request_gives(relay, server, day, seed):
    chance, customers = random.Random(seed), town.scattered(24) | {"isle": town.ISLAND, "west": town.WEST}
    whole = matheur.read(day(customers), roads=server)
    for _ in range(8):
        numbers = chance.sample(range(len(customers)), chance.randint(1, 20))
        problem = matheur.read(day(dict(list(customers.items())[n] for n in numbers)), roads=relay.url)
        rows = [0, *(n + 1 for n in numbers)]
        assert (problem.distances == whole.distances[rows][:, rows]).all()
        assert (problem.durations == whole.durations[rows][:, rows]).all()


def test_after_a_failure_the_next_run_goes_on(relay, server, day):
    path = day(town.scattered(129))
    relay.fault = lambda _: len(relay.asked) > 2 and (500, b"")
    with pytest.raises(InputError, match="HTTP 500"):
        matheur.read(path, roads=relay.url)
    relay.fault, relay.asked = None, []
    assert matheur.read(path, roads=relay.url) == matheur.read(path, roads=server)
    assert relay.cells() == 30 * 130 + SAMPLE


@pytest.mark.parametrize(("customers", "age"), [(6, 0), (5, 3_600)])
def test_another_map_behind_the_same_address_is_noticed(relay, package, day, cache, tmp_path, customers, age):
    before = matheur.read(day(town.scattered(5)), roads=relay.url)
    make_older(cache, age)
    (tmp_path / "slow.osm").write_text(town.drawn(speed=18))
    with osrm_routed(package, prepare(package, tmp_path / "slow.osm")) as relay.target:
        after = matheur.read(path := day(town.scattered(customers)), roads=relay.url)
        assert after == matheur.read(path, roads=relay.target) and after.durations[0, 1] > before.durations[0, 1]


def test_old_answers_are_confirmed_once(relay, day, cache):
    matheur.read(path := day(town.scattered(9)), roads=relay.url)
    make_older(cache, 3_600)
    relay.asked.clear()
    for cells in SAMPLE, 0:
        matheur.read(path, roads=relay.url)
        assert relay.cells() == cells


def test_a_damaged_file_counts_as_absent(server, day, cache):
    whole = matheur.read(day(), roads=server)
    for place in range(0, next(cache.glob("roads/*")).stat().st_size, 23):
        [file] = cache.glob("roads/*")
        content = bytearray(file.read_bytes())
        content[place] ^= 0x41
        file.write_bytes(content if place % 5 else content[:place])
        assert matheur.read(day(), roads=server) == whole
        file.unlink(missing_ok=True)
        matheur.read(day(), roads=server)


def test_a_cache_that_cannot_be_written_is_no_error(server, day, cache):
    cache.mkdir(parents=True)
    (cache / "roads").write_text("in the way")
    assert matheur.read(day(), roads=server).distances.any()


def test_the_cache_does_not_grow_without_end(server, day, cache, monkeypatch):
    for count in 2, 3, 4:
        matheur.read(day(town.scattered(count)), roads=server)
    assert len(list(cache.glob("roads/*"))) == 1  # the last holds all
    monkeypatch.setattr(answers, "_MOST_FILES", 3)
    for name, spot in town.scattered(10).items():
        matheur.read(day({name: spot}), roads=server)
    assert len(list(cache.glob("roads/*"))) == 3
    make_older(cache, 61 * 86_400)
    matheur.read(day(), roads=server)
    assert len(list(cache.glob("roads/*"))) == 1
