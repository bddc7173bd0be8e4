"""What recombination and the second core bring, and how soon we reach the plan that PyVRP has after a minute."""

import argparse
from statistics import mean
from unittest.mock import patch

from record import Instance, changed, command_line, instances, print_header, print_row
from run import gap_of

from matheur.methods.hybrid.recombination import Recombiner

PEER_SECONDS = 60
LIMITS = 1, 2, 4, 6, 10, 20, 60


def print_parts(members: list[Instance], options: argparse.Namespace) -> None:
    print_header("instance", "default", "without recombination", "on one core")
    rows = []
    for instance in members:
        with patch.object(Recombiner, "recombine", return_value=None):
            unaided = gap_of("unaided", instance, options)
        rows.append([gap_of("matheur", instance, options), unaided, gap_of("alone", instance, options, workers=1)])
        print_row(f"{instance.set} {instance.name}", *(f"{gap:.2f}%" for gap in rows[-1]))
    print_row("mean", *(f"{mean(column):.2f}%" for column in zip(*rows, strict=True)))


def print_race(members: list[Instance], options: argparse.Namespace) -> None:
    print_header("instance", f"PyVRP after {PEER_SECONDS} s", "our time limit, s", "our gap")
    for instance in members:
        goal = gap_of("pyvrp", instance, changed(options, seconds=PEER_SECONDS))
        gaps = ((limit, gap_of("matheur", instance, changed(options, seconds=limit))) for limit in LIMITS)
        reached = next(((limit, f"{gap:.2f}%") for limit, gap in gaps if gap <= goal + 1e-4), ("not reached", ""))
        print_row(f"{instance.set} {instance.name}", f"{goal:.2f}%", *reached)


def main() -> None:
    parser = command_line(__doc__, seconds=10)
    parser.add_argument("part", choices=["parts", "race"])
    parser.add_argument("chosen", nargs="+", metavar="SET:NAME")
    options = parser.parse_args()
    pairs = [choice.split(":") for choice in options.chosen]
    members = [instance for group, name in pairs for instance in instances(options, group) if instance.name == name]
    (print_parts if options.part == "parts" else print_race)(members, options)


if __name__ == "__main__":
    main()
