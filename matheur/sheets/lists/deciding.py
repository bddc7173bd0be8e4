"""From sheets to tables in which each column has a field, is only copied, or is in doubt."""

from collections.abc import Collection, Mapping
from typing import Any

from matheur.sheets.columns.bare_times import Timing, settle_bare_times
from matheur.sheets.columns.by_values import question_plane
from matheur.sheets.columns.incomplete import question_incomplete
from matheur.sheets.columns.leftovers import names_depots, question_leftovers
from matheur.sheets.columns.loads import Loads
from matheur.sheets.columns.names import choose_id, choose_vehicle_id
from matheur.sheets.columns.quantities import Quantity, quantities_in, quantities_of
from matheur.sheets.columns.skills import match_skills
from matheur.sheets.columns.survey import Survey
from matheur.sheets.lists import availability, depot_rows, order_lines
from matheur.sheets.lists.travel import Travel
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.tables.answers import Answers
from matheur.sheets.tables.settings import Settings
from matheur.sheets.titles import COORDINATES, DURATIONS, MOMENTS, SECTIONS


class Decisions:
    def __init__(self, sheets: Mapping[str, Sheet], answers: Answers, faults: Faults, settings: Settings) -> None:
        self.tables: dict[str, Survey] = {}
        for kind in "customers", "vehicles", "depots":
            if sheet := sheets.get(kind) or settings.as_table(kind):
                # The depots' few columns are in an old release's order by chance, unless the fleet's are too.
                may_be_old = kind != "depots" or ("vehicles" in self.tables and self.tables["vehicles"].is_old)
                self._add(Survey(kind, sheet, answers, faults, settings, may_be_old))
        self.quantity_unit = ""
        self.unavailable: list[Row] = []

    def decide(self, given: Mapping[str, Any], travel: Travel) -> None:
        """`given` has the problem's fields that come from elsewhere."""
        if orders := self.tables.get("customers"):
            self._sort_orders(orders, travel.labels, has_depots="depots" in self.tables or "depots" in given)
        if depots := self.tables.get("depots"):
            choose_id(depots, travel.labels)
        if fleet := self.tables.get("vehicles"):
            self._place_vehicles(fleet, has_depots=bool(depots) or "depots" in given)
            fleet.has_kinds = not choose_vehicle_id(fleet) or fleet.is_old or fleet.is_versioned
            for column in fleet.having("speed") if travel.is_speed_given else ():
                column.carry()
            self.unavailable = availability.unavailable_vehicles(fleet)
        if orders and fleet:
            match_skills(orders, fleet)
        if "clock" not in given:  # a template states it, and its places are what it says
            axes = [column for table in self.tables.values() for column in table.having("x", "y")]
            question_plane(axes, has_km=travel.settings.speed_unit is not None and not travel.sheets)
        self._decide_loads(given)
        self._decide_times(given, travel.has_minutes)
        if fleet:
            question_incomplete(fleet)
        for table in self.tables.values():
            availability.question_weekdays(table)
            question_leftovers(table, [other for other in self.tables.values() if other is not table])

    def _add(self, table: Survey) -> None:
        tables = self.tables | {table.kind: table}
        self.tables = {kind: tables[kind] for kind in SECTIONS if kind in tables}

    def _sort_orders(self, orders: Survey, labels: Collection[str], has_depots: bool) -> None:
        choose_id(orders, labels)
        if not has_depots and (depots := depot_rows.depots_in_columns(orders) or depot_rows.split_off_depots(orders)):
            self._add(depots)
        order_lines.complete_lines(orders)
        order_lines.put_units_beside_quantities(orders)
        if off := availability.cancelled_orders(orders):
            orders.leave_out(off, "left out because of the status")
        availability.question_several_days(orders)

    def _place_vehicles(self, fleet: Survey, has_depots: bool) -> None:
        if not has_depots and (starts := depot_rows.depots_in_columns(fleet)):
            self._add(starts)
        for column in fleet.having(*COORDINATES, "coordinates"):
            column.ask("may be where a vehicle starts, but there are depots; list such places among them")
        if (depots := self.tables.get("depots")) and not fleet.having("depot"):
            homes = [column for column in fleet.open if names_depots(column, depots)]
            for column, field in zip(homes, ("depot", "end"), strict=False):
                column.field = field

    def _decide_loads(self, given: Mapping[str, Any]) -> None:
        orders = self._quantities("customers", given, "demand", "sizes")
        limits = self._quantities("vehicles", given, "capacity", "capacities")
        supplies = self.tables["depots"].having("stock", "capacity") if "depots" in self.tables else []
        loads = Loads(orders, limits, [column for column in supplies if column.is_filled])
        has_products = "customers" in self.tables and bool(self.tables["customers"].having("product"))
        has_fleet = "vehicles" in self.tables or "vehicle_types" in given
        loads.decide(has_fleet, needs_demand=has_products or given.get("split", "none") != "none")
        self.quantity_unit = loads.label

    def _quantities(self, kind: str, given: Mapping[str, Any], plain: str, measured: str) -> list[Quantity]:
        if kind in self.tables:
            return list(quantities_in(self.tables[kind]))
        return list(quantities_of(given.get(SECTIONS[kind]), plain, measured))

    def _decide_times(self, given: Mapping[str, Any], has_minutes: bool) -> None:
        columns = [column for table in self.tables.values() for column in table.columns if column.is_filled]
        moments = [column for column in columns if column.field in (*MOMENTS, "window", "windows")]
        has_clock = any(column.values.have_clock for column in moments)
        has_minutes |= any(column.units for column in columns if column.field in (*DURATIONS, "speed"))
        on_globe = any(column.field in ("lat", "coordinates") for column in columns)
        is_real = has_clock or has_minutes or (on_globe and "speed" not in given)
        settle_bare_times(columns, Timing("clock" in given, given.get("clock", has_clock), is_real))
