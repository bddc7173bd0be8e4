"""The costs of Vidal and others, as Bolaños and others print them, beside `implicit-hgs`."""

from table import both_forms, published_table, table_options

PAPER = {
    "p01": 1477.73,
    "p02": 957.73,
    "p03": 1569.67,
    "p04": 2292.64,
    "p05": 1453.64,
    "p06": 2208.66,
    "p07": 2198.91,
    "p12": 2072.18,
    "p13": 2096.39,
    "p14": 2160.12,
    "p15": 3973.47,
    "p18": 5887.43,
    "p09": 5998.7,
    "p21": 8709.26,
}

if __name__ == "__main__":
    published_table(
        table_options(__doc__, folder=True),
        "fleet-mix",
        ("paper", PAPER),
        {
            **both_forms("implicit-hgs"),
            "implicit-hgs without rotations": {"method": "implicit-hgs", "parameters": {"rotations": False}},
        },
    )
