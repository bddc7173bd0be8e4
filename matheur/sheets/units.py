"""Units of measurement and currencies, as people write them."""

import re
import unicodedata
from enum import Enum
from typing import NamedTuple


class Dimension(Enum):
    MASS = "a weight"
    VOLUME = "a volume"
    LENGTH = "a distance"
    TIME = "a time"
    SPEED = "a speed"
    MONEY = "money"


class Unit(NamedTuple):
    symbol: str
    dimension: Dimension
    factor: float  # its size in kg, m3, km, minutes, km per minute, or the whole currency


_MILE = 1.609344
_CURRENCIES = "CHF SEK NOK DKK PLN CZK HUF CAD AUD MXN INR ¥ ₹ ₺ zł Kč kr"
SPELLINGS = {
    Unit("kg", Dimension.MASS, 1): "kgm kgs kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramos",
    Unit("t", Dimension.MASS, 1000): "mt tne tonnage tonne tonnes ton tons tonnen tonelada toneladas tn",
    Unit("dt", Dimension.MASS, 100): "",
    Unit("g", Dimension.MASS, 0.001): "gr gram grams gramm grammes gramos",
    Unit("oz", Dimension.MASS, 0.028349523125): "ounces",
    Unit("lb", Dimension.MASS, 0.45359237): "lbs pounds libras",
    Unit("m3", Dimension.VOLUME, 1): "kl cbm cubicmetres cubicmeters kubikmeter kuub metrescubes metroscubicos",
    Unit("l", Dimension.VOLUME, 0.001): "ltr ltrs litre litres liter liters litro litros dm3",
    Unit("ml", Dimension.VOLUME, 1e-6): "cm3",
    Unit("yd3", Dimension.VOLUME, 0.764554857984): "cuyd cubicyards",
    Unit("hl", Dimension.VOLUME, 0.1): "hectolitres hectoliter hektoliter",
    Unit("ft3", Dimension.VOLUME, 0.028316846592): "cuft cft cubicfeet",
    Unit("km", Dimension.LENGTH, 1): "kms kilometre kilometres kilometer kilometers kilometro kilometros",
    Unit("m", Dimension.LENGTH, 0.001): "metre metres meter meters metro metros",
    Unit("mi", Dimension.LENGTH, _MILE): "mile miles meile meilen milla millas mijl",
    Unit("min", Dimension.TIME, 1): "mins minute minutes minuten minuto minutos minuut mn m",
    Unit("h", Dimension.TIME, 60): "hr hrs hour hours std stunde stunden heure heures hora horas uur uren",
    Unit("s", Dimension.TIME, 1 / 60): "sec secs second seconds sek sekunden seconde secondes segundos seconden",
    Unit("km/h", Dimension.SPEED, 1 / 60): "kmh kph kmph km/hr km/u km/std",
    Unit("mph", Dimension.SPEED, _MILE / 60): "mi/h miles/h",
    Unit("€", Dimension.MONEY, 1): "eur euro euros",
    Unit("£", Dimension.MONEY, 1): "gbp",
    Unit("$", Dimension.MONEY, 1): "usd us$ dollar dollars",
    Unit("£", Dimension.MONEY, 0.01): "pence",
    Unit("", Dimension.MONEY, 0.01): "ct cent cents",
} | {Unit(code, Dimension.MONEY, 1): "" for code in _CURRENCIES.split()}
_BY_SPELLING: dict[str, list[Unit]] = {}
for _unit, _others in SPELLINGS.items():
    for _spelling in filter(None, [_unit.symbol.casefold(), *_others.split()]):
        _BY_SPELLING.setdefault(_spelling, []).append(_unit)
_AROUND_A_NUMBER = re.compile(r"([^\d\s.,+-]*)\s*([-+]?[\d.,' ]*\d)(?:[.,]-)?\s*(\D.*)?")


def unit_named(text: str, dimension: Dimension | None = None) -> Unit | None:
    """Where a spelling has two meanings, as m has, the dimension that is expected picks one."""
    spelling = re.sub(r"[\s.^]", "", unicodedata.normalize("NFKC", text).casefold()).replace("è", "e").replace("ó", "o")
    units = _BY_SPELLING.get(spelling, [])
    return next((unit for unit in units if unit.dimension is dimension), units[0] if units else None)


def split_unit(text: str) -> tuple[str, str]:
    """The number in 80 kg or £35, and what is written beside it. Any other text comes back whole, without a unit."""
    parts = _AROUND_A_NUMBER.fullmatch(unicodedata.normalize("NFKC", text))
    if parts is None or not (parts[1] or parts[3]) or (parts[1] and not _is_currency(parts[1])):
        return text, ""
    return parts[2], parts[1] + (parts[3] or "")


def _is_currency(text: str) -> bool:
    return (unit := unit_named(text)) is not None and unit.dimension is Dimension.MONEY


def converted(amount: float, factor: float) -> float:
    """Without the noise of floating point, which would turn 1.1 t into 1100.0000000000002 kg."""
    return amount if factor == 1 else float(f"{amount * factor:.14g}")
