"""Table 3 of Bolaños and others, beside `chu-beasley`."""

from table import both_forms, published_table, table_options

PAPER = {
    "p01": 1513.12,
    "p02": 981.81,
    "p03": 1605.77,
    "p04": 2338.43,
    "p05": 1491.83,
    "p06": 2252.54,
    "p07": 2294.79,
    "p12": 2079.98,
    "p13": 2116.78,
    "p14": 2160.46,
    "p15": 4056.93,
    "p18": 6193.38,
    "p09": 6347.27,
    "p21": 9353.0,
}

if __name__ == "__main__":
    published_table(table_options(__doc__, folder=True), "fleet-mix", ("paper", PAPER), both_forms("chu-beasley"))
