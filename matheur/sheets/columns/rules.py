"""Which field a column is by itself: the ideas in its title must make one, and its values must fit."""

from typing import NamedTuple

from matheur.sheets.titles import INFERRED, MOMENTS, Title
from matheur.sheets.words.values import Shape, Values
from matheur.sheets.words.wording import Wording


class Rule(NamedTuple):
    field: str
    needs: str  # all of these ideas, of which a/b is met by either
    allows: str  # any other idea in the title rules the field out; a * lets unknown words pass
    shape: Shape

    def fits(self, wording: Wording, shape: Shape) -> bool:
        needed = [choices.replace("/", " ") for choices in self.needs.split()]
        known = wording._replace(unknown=()) if "*" in self.allows else wording
        is_worded = all(map(wording.has, needed)) and known.has_only(" ".join([*needed, self.allows]))
        return is_worded and (shape in self.shape or shape is Shape.EMPTY)


_WHERE = "customer delivery pickup stop depot address line remark coordinates start end x y *"
_WHEN = "time window opening delivery pickup stop arrival available customer date duration depot skill"
_PLACE = [
    Rule("coordinates", "lat/lon/coordinates", f"lat lon {_WHERE}", Shape.PAIR),
    Rule("lat", "lat", _WHERE, Shape.NUMBER),
    Rule("lon", "lon", _WHERE, Shape.NUMBER),
    Rule("x", "x", "coordinates customer line distance", Shape.NUMBER),
    Rule("y", "y", "coordinates customer line distance", Shape.NUMBER),
]
_CUSTOMERS = [
    *_PLACE,
    Rule("closed", "break", f"{_WHEN} end load *", Shape.SPAN),
    Rule("earliest_closed", "break start", _WHEN, Shape.CLOCK),
    Rule("latest_closed", "break end", _WHEN, Shape.CLOCK),
    Rule("window", "window/opening", f"{_WHEN} service day *", Shape.SPAN),
    Rule("window", "time/duration/delivery/pickup/available/arrival", f"{_WHEN} service", Shape.SPAN),
    Rule("window", "start end", f"{_WHEN} service", Shape.SPAN),
    Rule("date", "date/day", "delivery pickup end service stop trip", Shape.DATE | Shape.TEXT),
    Rule("date", "date/delivery/end/arrival/skill", "day pickup service *", Shape.DATE),
    Rule("release", "release", "time order date start duration", Shape.MOMENT),
    Rule("earliest", "start end service", "time date", Shape.CLOCK),  # as in: complete after
    Rule("finish_by", "end service", "time date", Shape.MOMENT),
    Rule("latest", "end", _WHEN, Shape.MOMENT),
    Rule("latest", "late", _WHEN, Shape.CLOCK),
    Rule("latest", "end window/opening", f"{_WHEN} *", Shape.MOMENT),
    Rule("earliest", "start/opening", _WHEN, Shape.MOMENT),
    Rule("earliest", "opening", f"{_WHEN} start *", Shape.CLOCK),
    Rule("earliest", "start window", f"{_WHEN} *", Shape.MOMENT),
    Rule("service", "service", "time duration stop customer delivery order load per_stop", Shape.MOMENT),
    Rule("service", "service time/duration", "stop customer delivery order *", Shape.MOMENT),
    Rule("service", "stop time/duration", "delivery *", Shape.MOMENT),
    Rule("service", "duration", "time order customer stop per_stop *", Shape.MOMENT),
    Rule("service", "duration shift", "time", Shape.MOMENT),
    Rule("service", "time per_stop", "", Shape.MOMENT),
    Rule("late_penalty", "late penalty/money per_duration", "", Shape.NUMBER),
    Rule("product", "product", "name remark type line *", Shape.TEXT),
    Rule("product", "product id", "", Shape.LABEL),
    Rule("unit", "unit", "order quantity weight", Shape.TEXT),
    Rule("available", "status", "order delivery customer *", Shape.TEXT),
    Rule("available", "available/cancelled", "order delivery customer", Shape.TRUTH | Shape.LABEL),
    Rule("available", "delivery day", "", Shape.TRUTH),
    # The first of these that a list has is the id.
    Rule("id", "customer name", "delivery", Shape.TEXT),
    Rule("id", "customer", "delivery", Shape.LABEL),
    Rule("id", "name", "stop order delivery", Shape.TEXT),
    Rule("id", "delivery end", "name", Shape.TEXT),
    Rule("id", "customer id", "delivery", Shape.LABEL),
    Rule("id", "name", "*", Shape.TEXT),
    Rule("id", "stop/delivery coordinates", "", Shape.TEXT),  # as in: drop point
    Rule("id", "stop", "id", Shape.LABEL),
    Rule("id", "order", "id", Shape.LABEL),
    Rule("id", "customer id", "*", Shape.LABEL),
    Rule("id", "id", "delivery line", Shape.LABEL),
]
_DEPOTS = [
    *_PLACE,
    Rule("window", "window/opening/time/duration/shift", f"{_WHEN} shift start end", Shape.SPAN),
    Rule("close", "end/return", f"{_WHEN} shift service last", Shape.MOMENT),
    Rule("open", "start/opening", f"{_WHEN} shift service", Shape.MOMENT),
    Rule("reload_time", "reload", "time duration", Shape.MOMENT),
    Rule("id", "depot/name/customer", "name customer", Shape.LABEL),
    Rule("id", "id", "depot customer", Shape.LABEL),
]
_SHIFT = "shift time available driver day duration opening window vehicle date depot"
_LIMIT = "vehicle driver trip shift day per_day per_other"
_VEHICLES = [
    *(rule._replace(allows="start depot coordinates vehicle driver lat lon x y") for rule in _PLACE[:3]),
    Rule("breaks", "break", "time window driver", Shape.SPAN | Shape.TEXT),
    Rule("break_latest", "break end", "time window start", Shape.MOMENT),
    Rule("break_earliest", "break start", "time window", Shape.MOMENT),
    Rule("break_duration", "break", "duration size time", Shape.MOMENT),
    Rule("window", "shift/time/window/available/opening/duration", f"{_SHIFT} start end", Shape.SPAN),
    Rule("shift_end", "end/return", f"{_SHIFT} service delivery", Shape.CLOCK),
    Rule("shift_end", "end", f"{_SHIFT} service return", Shape.NUMBER),
    Rule("shift_start", "start", f"{_SHIFT} service delivery", Shape.CLOCK),
    Rule("shift_start", "start", _SHIFT, Shape.NUMBER),
    Rule("max_duration", "max duration/time/shift", f"{_LIMIT} size total", Shape.MOMENT),
    Rule("max_duration", "shift duration/size", f"{_LIMIT} time total", Shape.MOMENT),
    Rule("max_duration", "shift", f"{_LIMIT} time total", Shape.NUMBER),
    Rule("max_duration", "duration", "available day per_day driver trip", Shape.NUMBER),
    Rule("max_distance", "max distance", _LIMIT, Shape.NUMBER),
    Rule("max_distance", "distance per_day", "", Shape.NUMBER),
    Rule("max_stops", "max stop/customer/order/delivery", f"{_LIMIT} quantity", Shape.NUMBER),
    Rule("max_trips", "trip max/per_day", "day quantity", Shape.NUMBER),
    Rule("overtime_penalty", "overtime money/penalty per_duration", "", Shape.NUMBER),
    Rule("distance_cost", "money per_distance/distance", "fuel vehicle driving per_other *", Shape.NUMBER),
    Rule("time_cost", "money per_duration/hourly", "driver vehicle shift time *", Shape.NUMBER),
    Rule("time_cost", "money duration", "driver", Shape.NUMBER),
    Rule("fixed_cost", "money/amount fixed/per_day/day", "vehicle driver trip per_other", Shape.NUMBER),
    Rule("speed", "speed", "driving vehicle *", Shape.NUMBER),
    Rule("count", "quantity", "vehicle available", Shape.NUMBER),
    Rule("count", "max vehicle quantity", "", Shape.NUMBER),
    Rule("count", "available", "id vehicle *", Shape.NUMBER),
    Rule("count", "vehicle size", "", Shape.NUMBER),
    Rule("available", "status/available", "vehicle day driver", Shape.TEXT | Shape.TRUTH),
    Rule("available", "shift/day", "", Shape.TRUTH),
    Rule("available", "unavailable/cancelled", "vehicle day", Shape.NUMBER | Shape.TRUTH),
    Rule("returns", "return", "depot end", Shape.TRUTH),
    Rule("end", "end/return depot/customer", "service", Shape.LABEL),
    Rule("depot", "depot", "start customer id name", Shape.LABEL),
    Rule("depot", "start/customer", "customer", Shape.TEXT),
    Rule("skills", "skill", "vehicle driver", Shape.TEXT),
    # The first of these that a fleet has is the id. A plate is the id of one vehicle, and a type that of many.
    Rule("plate", "plate", "vehicle id *", Shape.LABEL),
    Rule("plate", "vehicle/unit id", "", Shape.LABEL),
    Rule("id", "vehicle/name/unit", "name", Shape.LABEL),
    Rule("id", "id", "", Shape.LABEL),
    Rule("type", "type", "vehicle name id *", Shape.LABEL),
    Rule("driver", "driver", "name id", Shape.TEXT),
]
RULES = {"customers": _CUSTOMERS, "depots": _DEPOTS, "vehicles": _VEHICLES}


def field_by_rule(table: str, wording: Wording, values: Values) -> Title | None:
    for number, rule in enumerate(RULES[table]):
        if rule.fits(wording, values.shape):
            field, name = rule.field.removesuffix("_closed"), "closed" * rule.field.endswith("_closed")
            is_numbered = field in ("earliest", "latest", "window") and wording.number not in ("", "1")
            return Title(field, name or (wording.number if is_numbered else None), INFERRED + number)
    return None


def shapes_for(table: str, field: str) -> Shape:
    """What a column of this field may hold."""
    shapes = Shape.EMPTY
    for rule in RULES[table]:
        shapes |= rule.shape if rule.field == field else Shape.EMPTY
    if field in ("id", "source", "needs", "skills", "depot", "windows", "returns"):
        return Shape.ANY | Shape.EMPTY
    return shapes | (Shape.MOMENT if field in MOMENTS else Shape.NUMBER if shapes is Shape.EMPTY else shapes)
