"""Table 8 of Jacobs and Mann, beside `iterated-tabu` on generated problems."""

from table import both_forms, stock_table, table_options

PAPER = {(40, 2, 3): 648, (60, 3, 5): 917, (80, 4, 2): 931, (100, 3, 4): 1110, (140, 4, 1): 1201, (140, 4, 5): 1452}

if __name__ == "__main__":
    stock_table(table_options(__doc__, folder=False), PAPER, both_forms("iterated-tabu"), "any")
