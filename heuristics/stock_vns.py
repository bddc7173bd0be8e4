"""Table 3 of Witteveen and te Wierik, beside `stock-vns` on generated problems."""

from table import both_forms, stock_table, table_options

PAPER = {(40, 2, 3): 629, (60, 3, 5): 834, (80, 4, 2): 847, (100, 3, 4): 1000, (140, 4, 1): 1078, (140, 4, 5): 1241}

if __name__ == "__main__":
    stock_table(table_options(__doc__, folder=False), PAPER, both_forms("stock-vns"), "any")
