"""Cells that refer to another table: to a depot, a customer, a skill or what is ordered."""

from collections.abc import Sequence

from matheur.sheets import cells
from matheur.sheets.columns.skills import skill_in
from matheur.sheets.lists.depot_rows import start_of
from matheur.sheets.lists.records import Records
from matheur.sheets.titles import COORDINATES
from matheur.sheets.words.vocabulary import NO_EQUIPMENT
from matheur.sheets.words.wording import wording_of


def check_ids(tables: Sequence[Records]) -> None:
    """The problem would find these faults too, but only the first of them."""
    seen: dict[tuple[bool, str], str] = {}
    for records in reversed(tables):
        table, is_place = records.table, records.table.kind != "vehicles"
        for row, fields in (entry for entry in records.entries if "id" in entry.fields):
            here = f"row {row.number} of {table.sheet.name}"
            if (first := seen.setdefault((is_place, fields["id"]), here)) != here:
                table.fault(row, table.column_of("id"), f"'{fields['id']}' is also in {first}")


def require_places(records: Records) -> None:
    """For a problem without a matrix of distances."""
    table = records.table
    if columns := table.having(*COORDINATES, "coordinates"):
        for row, _ in (entry for entry in records.entries if not entry.fields.keys() & COORDINATES):
            table.fault(row, columns[0].index, "is empty, and there is no sheet of distances")
    elif table.rows and not any(column.doubt and column.wording.has("lat lon") for column in table.columns):
        cause = "needs the columns x and y, or lat and lon, or a sheet of distances"
        if any(column.wording.has("address") for column in table.columns):
            cause = (
                "has addresses but no coordinates, and matheur does not look addresses up; "
                "add the columns lat and lon from a map or a geocoding service, or a sheet of distances"
            )
        table.fault(table.header, None, cause)


def match_depots(fleet: Records, depots: Records | None, ids: Sequence[str]) -> None:
    """A depot is also found by any other name that its row has."""
    named = [fields for fields in (depots.fields if depots else ()) if "id" in fields]
    names = {text: fields["id"] for fields in named for text in fields["extra"].values()} | {name: name for name in ids}
    table, finder = fleet.table, cells.Ids("depot", names)
    for row, fields in fleet.entries if names else ():
        for field in fields.keys() & {"depot", "end"}:
            is_none = cells.is_blank(fields[field]) and not finder.get(fields[field])
            fields[field] = None if is_none else names.get(table.value(row, table.column_of(field) or 0, finder))
        if depots and table.having("start"):
            fields["depot"] = start_of(row, table, depots.table)


def match_sources(orders: Records) -> None:
    """Many order lists have a column of this name that tells how the order came in."""
    table, customers = orders.table, cells.Ids("customer", (f["id"] for f in orders.fields if "id" in f))
    for column in table.having("source"):
        stated = [(row, fields, fields.pop("source", None)) for row, fields in orders.entries]
        stated = [
            (row, fields, name) for row, fields, name in stated if name in customers.exact or not cells.is_blank(name)
        ]
        if column.is_settled or any(customers.get(name) for *_, name in stated):
            for row, fields, _ in stated:
                fields["source"] = table.value(row, column.index, customers)
        elif stated:
            column.field = ""
            for _, fields, name in stated:
                fields["extra"][column.title] = name


def match_skills(orders: Records, fleet: Records) -> None:
    """A need finds its skill whatever its capitals. Under other titles, it also finds other words for it."""
    if not all(column.title.lower() == "needs" for column in orders.table.having("needs")):
        _unify_skills(orders, fleet)
    skills = cells.Ids("skill", (str(skill) for fields in fleet.fields for skill in fields.get("skills", ())))
    for fields in (fields for fields in orders.fields if "needs" in fields):
        fields["needs"] = [skills.get(need) or need for need in fields["needs"]]


def _unify_skills(orders: Records, fleet: Records) -> None:
    """A need may also name a vehicle, or its type."""
    spellings: dict[str, str] = {}
    for field, records in ("skills", fleet), ("needs", orders):
        for fields in (fields for fields in records.fields if field in fields):
            kinds = {skill_in(wording_of(str(name))) or str(name).casefold(): name for name in fields[field]}
            fields[field] = [spellings.setdefault(kind, name) for kind, name in kinds.items() if kind != NO_EQUIPMENT]
    needed = dict.fromkeys(need for fields in orders.fields for need in fields.get("needs", ()))
    for fields in fleet.fields:
        names = cells.Ids("vehicle", [fields.get("id", ""), *fields["extra"].values()])
        fields["skills"] = list(dict.fromkeys([*fields.get("skills", ()), *filter(names.get, needed)]))


def fill_unlimited_stock(depots: Records, orders: Records) -> None:
    """Beside other products' numbers, a blank would be none at all. So unlimited becomes all that is ordered."""
    demands = [fields["demand"] for fields in orders.fields if isinstance(fields.get("demand"), dict)]
    for row, fields in (entry for entry in depots.entries if isinstance(entry.fields.get("stock"), dict)):
        for column in depots.table.having("stock"):
            if cells.UNLIMITED.fullmatch(cells.shown(row(column.index))):
                fields["stock"][column.name] = sum(demand.get(column.name, 0) for demand in demands)
