"""Populations for the hybrid genetic searches."""

from typing import Any

import numpy as np

CLOSEST = 3  # an individual's diversity is its mean distance to so many others


class Population:
    """Members have a `cost`, and by place the customer that follows it. A low fitness is a good one."""

    def __init__(self, size: int, offspring: int, elite: int | None = None) -> None:
        """Without `elite`, only cost counts. With it, diversity does too, but spares so many of the cheapest."""
        self.size, self.most, self.elite = size, size + offspring, elite
        self.members: list[Any] = []
        self.apart = np.full((self.most, self.most), np.inf)
        self._fitness: np.ndarray | None = None

    def add(self, member: Any) -> None:
        count, self._fitness = len(self.members), None
        if count and self.elite is not None:
            others, own = np.array([other.following for other in self.members]), member.following
            # The share of its arcs that the other has in neither direction.
            broken = (others != own) & (others[:, own] != np.arange(len(own)))
            self.apart[count, :count] = self.apart[:count, count] = broken.mean(axis=1)
        self.members.append(member)
        if len(self.members) == self.most:
            self._select_survivors()

    def fitness(self) -> np.ndarray:
        if self._fitness is None:
            count, costs = len(self.members), np.array([member.cost for member in self.members])
            self._fitness = costs if self.elite is None else _ranks(costs)
            if self.elite is not None and count > max(CLOSEST, self.elite):
                diversity = np.sort(self.apart[:count, :count], axis=1)[:, :CLOSEST].sum(axis=1)
                self._fitness = self._fitness + (1 - self.elite / count) * _ranks(-diversity)
        return self._fitness

    def update_costs(self, members: list[Any]) -> None:
        self.members, self._fitness = members, None

    def _select_survivors(self) -> None:
        """Copies go first, then the least fit."""
        while (count := len(self.members)) > self.size:
            costs = np.array([member.cost for member in self.members])
            copies = np.tril(np.abs(costs[:, None] - costs) <= 1e-12 * costs, -1).any(axis=1)
            gone, last = int(np.lexsort((self.fitness(), copies))[-1]), count - 1
            self.members[gone] = self.members[last]
            self.members.pop()
            self.apart[gone], self.apart[:, gone] = self.apart[last], self.apart[:, last]
            self.apart[gone, gone], self._fitness = np.inf, None


def tournament(random: np.random.Generator, *populations: Population) -> Any:
    return tournaments(random, 1, *populations)[0]


def tournaments(random: np.random.Generator, count: int, *populations: Population) -> list[Any]:
    """In each, the fitter of two members drawn from all the populations."""
    members = [member for population in populations for member in population.members]
    return [members[i] for i in winners(random, count, np.concatenate([each.fitness() for each in populations]))]


def winners(random: np.random.Generator, count: int, fitness: np.ndarray) -> np.ndarray:
    """The numbers of those who win so many tournaments of two."""
    one, other = random.integers(len(fitness), size=(2, count))
    return np.where(fitness[one] <= fitness[other], one, other)


def adapted(penalty: float, feasible_share: float, target: float) -> float:
    """The rule of Vidal and others (2012)."""
    factor = 1.2 if feasible_share <= target - 0.05 else 0.85 if feasible_share >= target + 0.05 else 1
    return min(1e9, max(1e-4, factor * penalty))


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(values, kind="stable"), kind="stable") / max(1, len(values) - 1)
