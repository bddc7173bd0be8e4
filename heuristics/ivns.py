"""Table 1 of Xu and Jiang, beside `ivns`."""

from table import both_forms, published_table, table_options

PAPER = {
    "vfmpf03": 961.03,
    "vfmpf04": 6437.33,
    "vfmpf05": 1007.05,
    "vfmpf06": 6516.47,
    "vfmpf13": 2406.36,
    "vfmpf14": 9119.03,
    "vfmpf15": 2586.72,
    "vfmpf16": 2720.43,
    "vfmpf17": 1743.76,
    "vfmpf18": 2369.65,
    "vfmpf19": 8664.81,
    "vfmpf20": 4039.49,
}

if __name__ == "__main__":
    published_table(table_options(__doc__, folder=True), "golden", ("paper", PAPER), both_forms("ivns"))
