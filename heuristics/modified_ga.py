"""Two instances of each class from Table I of Olaniyi and others, beside `modified-ga`, with splits allowed."""

from table import both_forms, published_table, table_options

PAPER = {
    "C101": 820.98,
    "C104": 823.47,
    "C201": 409.24,
    "C204": 408.17,
    "R101": 933.3,
    "R108": 697.86,
    "R201": 679.56,
    "R208": 679.4,
    "RC101": 1170.92,
    "RC104": 1123.02,
    "RC201": 898.2,
    "RC208": 449.19,
}

if __name__ == "__main__":
    published_table(
        table_options(__doc__, folder=True), "solomon", ("paper", PAPER), both_forms("modified-ga"), split="any"
    )
