"""The costs of the genetic search of Vidal and others, beside `implicit-ils`."""

from implicit_hgs import PAPER
from table import published_table

if __name__ == "__main__":
    published_table(
        __doc__, "fleet-mix", ("paper's genetic search", PAPER), {"implicit-ils": {"method": "implicit-ils"}}
    )
