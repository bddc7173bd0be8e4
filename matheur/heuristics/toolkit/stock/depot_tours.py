"""A giant tour for each depot, with the goods that it delivers, as Scherphof and Kramer build and cross them."""

from typing import NamedTuple

import numpy as np

from matheur.heuristics.toolkit.starts import nearest_neighbour
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem


class Chromosomes(NamedTuple):
    tours: list[np.ndarray]  # by depot
    amounts: np.ndarray  # by depot, place and product. What is still open belongs to one more depot
    waiting: np.ndarray = np.zeros(0, int)  # customers who lack goods or a visit


class Gene(NamedTuple):
    """Consecutive customers of a parent's giant tour."""

    depot: int
    customers: np.ndarray
    amounts: np.ndarray  # by customer and product


class Draft:
    """Chromosomes in the making. A customer always joins a giant tour at its end."""

    def __init__(self, instance: ToolkitProblem) -> None:
        arrays = instance.arrays
        self.instance, self.tours = instance, [list[int]() for _ in arrays.depots]
        self.amounts = np.zeros((len(arrays.depots) + 1, *arrays.demand.shape))
        self.amounts[-1] = arrays.demand
        self.open = self.amounts[-1]
        self.spare = arrays.supply + instance.kernel_problem.load_tolerance  # each stock, then the depot's capacity
        self.visited = np.zeros(self.amounts[:-1].shape[:2], bool)

    def chromosomes(self) -> Chromosomes:
        tours = [np.array(tour, int) for tour in self.tours]
        return Chromosomes(tours, self.amounts, self.waiting(self.instance.customers))

    def waiting(self, customers: np.ndarray) -> np.ndarray:
        """Those who lack goods or a visit."""
        return customers[self.open[customers].any(axis=1) | ~self.visited[:, customers].any(axis=0)]

    def inherit_whole_orders(self, gene: Gene) -> None:
        """Steps 2 and 3: a customer is passed over unless the depot has all that is still open."""
        for customer in self.waiting(gene.customers):
            if self._available(gene.depot, customer).all():
                self._deliver(gene.depot, customer, self.open[customer])

    def inherit_deliveries(self, gene: Gene) -> None:
        """Each visit brings what it brought in the parent, as far as that is still open. Stock is not looked at."""
        depot, customers, amounts = gene.depot, gene.customers, np.minimum(gene.amounts, self.open[gene.customers])
        needed = amounts.any(axis=1) | ~self.visited[:, customers].any(axis=0)
        self.tours[depot] += customers[needed & ~self.visited[depot, customers]].tolist()
        self.visited[depot, customers[needed]] = True
        self.amounts[depot, customers] += amounts
        self.open[customers] -= amounts

    def assign_whole_orders(self, customers: np.ndarray) -> None:
        """In this order, each to the nearest depot that has it all."""
        for customer in customers:
            self._assign(customer, self.open.shape[1])

    def complete(self, customers: np.ndarray) -> None:
        """Step 4: P products from one depot, then P - 1, and so on. The nearest owes what no depot has left."""
        products = self.open.shape[1]
        while products and len(customers := self.waiting(customers)):
            ranked = customers[np.argsort(-np.count_nonzero(self.open[customers], axis=1), kind="stable")]
            if not sum(self._assign(customer, products) for customer in ranked):
                products -= 1
        for customer in customers:
            self._deliver(self._depots_near(customer)[0], customer, self.open[customer])

    def _assign(self, customer: int, products: int) -> bool:
        """To the nearest depot that has so many of the open products, or all of them. False if there is none."""
        wanted = self.open[customer] > 0
        for depot in self._depots_near(customer):
            available = self._available(depot, customer)
            if np.count_nonzero(available & wanted) >= min(products, int(wanted.sum())):
                self._deliver(depot, customer, self.open[customer] * available)
                return True
        return False

    def _depots_near(self, customer: int) -> list[int]:
        return self.instance.depot_distances[:, customer].argsort(kind="stable").tolist()

    def _available(self, depot: int, customer: int) -> np.ndarray:
        """By product: whether the depot has what is open, and the capacity to ship it."""
        amounts, spare = self.open[customer], self.spare[depot]
        in_stock = amounts <= spare[:-1]
        return in_stock & ((amounts * in_stock).cumsum() <= spare[-1]) | (amounts == 0)

    def _deliver(self, depot: int, customer: int, amounts: np.ndarray) -> None:
        if not self.visited[depot, customer]:
            self.tours[depot].append(customer)
        self.visited[depot, customer] = True
        self.spare[depot, :-1] -= amounts
        self.spare[depot, -1] -= amounts.sum()
        self.amounts[depot, customer] += amounts
        self.open[customer] -= amounts


def ranked_start(instance: ToolkitProblem, random: np.random.Generator) -> Chromosomes:
    """4.1: those to whom the choice of depot matters most choose first, as far as a random point of that ranking."""
    ranked = instance.customers[np.argsort(-instance.depot_distances[:, instance.customers].std(axis=0), kind="stable")]
    random.shuffle(ranked[random.integers(len(ranked) + 1) :])
    draft = Draft(instance)
    draft.assign_whole_orders(ranked)
    draft.complete(ranked)
    tours = [nearest_neighbour(instance, depot, np.array(tour, int)) for depot, tour in enumerate(draft.tours)]
    return Chromosomes(tours, draft.amounts)


def random_start(instance: ToolkitProblem, random: np.random.Generator) -> Chromosomes:
    """Any depot and any order, whatever the stock. Where that is ample, all ranked starts are the same."""
    draft, customers = Draft(instance), random.permutation(instance.customers)
    depots = random.integers(len(draft.tours), size=len(customers))
    for depot in instance.arrays.depots:
        own = customers[depots == depot]
        draft.inherit_deliveries(Gene(depot, own, instance.arrays.demand[own]))
    return draft.chromosomes()


def crossover(
    instance: ToolkitProblem, first: Chromosomes, second: Chromosomes, random: np.random.Generator, as_printed: bool
) -> Chromosomes:
    """Algorithm 2. Ours leaves step 4 until the child has routes, in which to find the cheapest places."""
    draft = Draft(instance)
    inherit = draft.inherit_whole_orders if as_printed else draft.inherit_deliveries
    for gene in genes(first, second, random):
        inherit(gene)
    if as_printed:
        draft.complete(random.permutation(instance.customers))
    return draft.chromosomes()


def genes(first: Chromosomes, second: Chromosomes, random: np.random.Generator) -> list[Gene]:
    """What the parents offer their child, in order."""

    def gene(parent: Chromosomes, depot: int, start: int = 0, end: int | None = None) -> Gene:
        customers = parent.tours[depot][start:end]
        return Gene(depot, customers, parent.amounts[depot, customers])

    def two_cuts(length: int) -> list[int]:
        return sorted(random.integers(length + 1, size=2).tolist())

    (low, high), depots = two_cuts(len(first.tours)), random.permutation(len(first.tours)).tolist()  # step 1
    from_first, from_second, mixed = depots[:low], depots[low:high], depots[high:]
    return [
        *(gene(first, depot) for depot in from_first),  # step 2
        *(gene(first, depot, *two_cuts(len(first.tours[depot]))) for depot in mixed),
        *(gene(second, depot) for depot in random.permutation(from_second + mixed).tolist()),  # step 3
    ]
