"""The costs of the genetic search of Vidal and others, beside `implicit-ils`."""

from implicit_hgs import PAPER
from table import both_forms, published_table, table_options

if __name__ == "__main__":
    published_table(
        table_options(__doc__, folder=True), "fleet-mix", ("paper's genetic search", PAPER), both_forms("implicit-ils")
    )
