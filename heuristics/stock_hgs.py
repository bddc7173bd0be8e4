"""Table 4 of Scherphof and Kramer, which has means over 1 to 5 products, beside `stock-hgs` on generated problems."""

from table import both_forms, stock_table, table_options

PAPER = {(40, 2, 3): 654, (60, 3, 5): 825, (80, 4, 2): 988, (100, 3, 4): 1064, (140, 4, 1): 1285, (140, 4, 5): 1285}

if __name__ == "__main__":
    stock_table(table_options(__doc__, folder=False), PAPER, both_forms("stock-hgs"), "any")
