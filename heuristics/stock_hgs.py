"""Table 4 of Scherphof and Kramer, which has means over 1 to 5 products, beside `stock-hgs` on generated problems."""

from table import STOCK_FAMILY, both_forms, measured, print_header, print_row, stock_problem, stock_table, table_options

PAPER = {(40, 2, 3): 654, (60, 3, 5): 825, (80, 4, 2): 988, (100, 3, 4): 1064, (140, 4, 1): 1285, (140, 4, 5): 1285}
FORMS, SPLIT = both_forms("stock-hgs"), "by_product"

if __name__ == "__main__":
    options = table_options(__doc__, folder=False)
    stock_table(options, PAPER, FORMS, SPLIT)

    print()
    starts = {f"{form} start": run | {"iterations": 1} for form, run in FORMS.items()}
    headings = [f"{form}: {figure}" for form in FORMS for figure in ("first population", "children", "gain")]
    print_header("customers, depots, products, margin", *headings)
    for shape in STOCK_FAMILY:
        runs, cells = (
            measured(options, f"stock {shape} {SPLIT}", stock_problem(*shape, split=SPLIT), FORMS | starts),
            [],
        )
        for form in FORMS:
            first, last = runs[f"{form} start"]["cost"], runs[form]["cost"]
            gain = f"{1 - last / first:z.1%}" if first and last else ""
            cells += [f"{first:.2f}" if first else "no plan", runs[form]["iterations"], gain]
        print_row(str(shape)[1:-1], *cells)
