"""The time and memory to read a CSV matrix, beside the time that Python's csv and float need for the same file."""

import argparse
import csv
import resource
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
from record import print_header, print_row

import matheur


class Style(NamedTuple):
    delimiter: str = ","
    decimals: int = 2
    label: str = "c{}"
    corner: str = ""
    gap: str | None = None  # what one cell in twenty holds
    half: bool = False
    beside: bool = False  # given as distances=, not found in the folder


STYLES = {
    "integers": Style(decimals=0),
    "decimals": Style(),
    "three decimals, through distances=": Style(decimals=3, beside=True),
    "semicolons, decimal commas": Style(";"),
    "quoted labels": Style(label='"Café {}, Mill Lane"'),
    "miles, converted": Style(corner="miles"),
    "blanks": Style(gap=""),
    "n/a": Style(";", gap="n/a"),
    "half filled": Style(decimals=0, half=True),
}


def lines(labels: list[str], style: Style) -> Iterator[str]:
    random = np.random.default_rng(1)
    yield style.delimiter.join([style.corner, *labels])
    for at, label in enumerate(labels):
        cells = np.array([f"{km:.{style.decimals}f}" for km in random.uniform(0, 500, len(labels)).tolist()], object)
        if style.gap is not None:
            cells[random.random(len(labels)) < 0.05] = style.gap
        if style.half:
            cells[at + 1 :] = ""
        yield style.delimiter.join([label, *cells]).replace(".", "," if style.delimiter == ";" else ".")


def write_tables(folder: Path, places: int, style: Style) -> None:
    labels = [style.label.format(number) for number in range(places)]
    tables = {"depots": ["id", labels[0]], "customers": ["id", *labels[1:]], "vehicles": ["id", "van"]}
    for name, rows in (*tables.items(), ("distances", lines(labels, style))):
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="\r\n") as file:
            file.writelines(f"{row}\n" for row in rows)


def read_plainly(folder: Path, style: Style) -> None:
    with (folder / "distances.csv").open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file, delimiter=style.delimiter)
        next(rows)
        for _, *cells in rows:
            numbers = cells if style.gap is None and not style.half else [c for c in cells if c and c != style.gap]
            list(map(float, numbers if style.delimiter == "," else [cell.replace(",", ".") for cell in numbers]))


def seconds_for(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def measure(folder: Path, style: Style) -> tuple[float, float, int]:
    """The best of three turns each."""
    warnings.simplefilter("ignore")
    beside = {name: folder / f"{name}.csv" for name in ("depots", "vehicles", "distances")}
    read = partial(matheur.read, folder / "customers.csv", **beside) if style.beside else partial(matheur.read, folder)
    turns = [(seconds_for(partial(read_plainly, folder, style)), seconds_for(read)) for _ in range(3)]
    plain, ours = map(min, zip(*turns, strict=True))
    return plain, ours, resource.getrusage(0).ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=int, default=3000)
    places = parser.parse_args().places
    print_header("matrix", "csv and float, s", "matheur.read, s", "ratio", "peak MB")
    for name, style in STYLES.items():
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as process:
            write_tables(Path(folder), places, style)
            plain, ours, memory = process.submit(measure, Path(folder), style).result()
        print_row(name, f"{plain:.2f}", f"{ours:.2f}", f"{ours / plain:.1f}", memory)


if __name__ == "__main__":
    main()
