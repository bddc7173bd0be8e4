"""What the words around a matrix say: whether it holds distances or durations, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from matheur.sheets.units import Dimension, Unit, unit_named

TRAVEL = Dimension.LENGTH, Dimension.TIME
_QUANTITIES = {
    Dimension.LENGTH: re.compile(
        r"dist|\w*(distan(ce|z|cia|tie)|entfernung|strecke|afstand)\w*|length|lange|longueur|lengte|mileage|kilometra[gj]e"
    ),
    Dimension.TIME: re.compile(
        r"dur|\w*(durat?ion|duracion|dauer)\w*|(travel|drive|driving)?times?(matrix)?|durees?|temps|tiempos?"
        r"|(fahrt?|reise|weg)?zeit(en)?(matrix)?|(reis|rij)?(tijd(en)?|duur)(matrix)?"
    ),
}
_LEADS_TO_A_UNIT = re.compile(
    "in|en|units?|einheit|unites?|unidad(es)?|eenheid|matri(x|ce|z)|table|tabelle"
    "|driv(e|ing)|travel|trajet|parcours|viaje"
)
_HOURS = re.compile("hours|stunden|heures|horas|uren")
_GOES_ON = re.compile(r"[ -](?!(and|und|et|y|en|from|von|de|van|between)\b)[a-z]")  # as "in Metro area" does
# Others, as in "last mile", "rush hours" and "min distance", are units only where they stand as one.
_UNMISTAKABLE = re.compile(
    r"kms?|kilomet\w+|miles|meilen|millas|met(re|er)s|metros|minut(es|en|os)|secs?|second(s|es|en)|sekunden|segundos"
)
_RARE_UNITS = {
    Unit("ft", Dimension.LENGTH, 0.0003048): "ft feet",
    Unit("yd", Dimension.LENGTH, 0.0009144): "yd yds yards",
    Unit("m", Dimension.LENGTH, 0.001): "metern",
    Unit("km", Dimension.LENGTH, 1): "kilometern",
    Unit("mi", Dimension.LENGTH, 1.609344): "mijlen milles",
    Unit("ms", Dimension.TIME, 1 / 60_000): "ms milliseconds",
}
_NO_STATEMENT = re.compile(
    r"""(?<![\w./-])\d{1,3}([.,]\d+)?\ ?[a-z]+(/[a-z]+)?    # within 50 km
      | \b(km|mi|miles|m)/(h|hr|u|std|s)\b | \b[a-z]+\ (per|pro|par|por)\ [a-z]+
      | \b(hh?|mm?|min):(mm|ss|min|sec)(:ss)?\b | \.(csv|tsv|txt|xlsx)\b | (?<=\w)'s\b""",
    re.VERBOSE,
)
_ENDS = {
    "from": "from origin orig source src start von ab quelle startort de depuis origine depart desde origen salida "
    "van vanaf herkomst vertrek oorsprong",
    "to": "to destination dest dst target end nach bis ziel zielort a vers arrivee hasta hacia destino llegada "
    "naar tot bestemming aankomst",
}
_OF_A_PLACE = re.compile(
    r"id|no|nr|code|name|place|location|point|node|stop|site|customer|ort|kunde|nom|lieu|client|nombre|lugar|cliente"
    r"|codigo|naam|plaats|locatie|klant"
)
_OF_ANOTHER_TIME = re.compile(r"start|end|departure|arrival|service|waiting|depart|arrivee|salida|llegada")


def _folded(title: Any) -> str:
    """In small letters without accents, and with the words of DistanceKm and Minutenmatrix apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=km|er|en)(?=matrix)", " ", title) if isinstance(title, str) else ""
    return "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def travel_unit(word: str, expected: Dimension | None) -> Unit | None:
    rare = (unit for unit, spellings in _RARE_UNITS.items() if word.casefold() in spellings.split())
    return unit_named(word, expected) or next(rare, None)


def quantities_in(title: Any) -> set[Dimension]:
    words = _words(_folded(title))
    return {dimension for dimension, names in _QUANTITIES.items() if any(map(names.fullmatch, words))}


def units_in(title: Any, expected: Dimension | None = None, in_passing: bool = True) -> set[Unit]:
    """Without `in_passing`, for text that may be the name of a place, a unit must be introduced as one."""
    if expected is None and len(named := quantities_in(title)) == 1:
        (expected,) = named
    text = _folded(title)
    alone = re.findall(r"[(\[](?:in |en )?([^()\[\]]*)[)\]]", text) + [text] * in_passing
    units = {travel_unit(part, expected) for part in alone if part not in ("t", "l", "g")}
    among_words = (travel_unit(word, expected) for word in _unit_words(_NO_STATEMENT.sub("|", text), in_passing))
    return {unit for unit in units if unit} | {unit for unit in among_words if unit and unit.dimension in TRAVEL}


def _unit_words(text: str, in_passing: bool) -> Iterator[str]:
    """The words that stand where a unit would."""
    before = ""
    for found in re.finditer(r"[^\W_]+|\|", text):
        word, is_led = found[0], _LEADS_TO_A_UNIT.fullmatch(before) or quantities_in(before)
        if _UNMISTAKABLE.fullmatch(word):
            yield from [word] if in_passing or is_led else []
        elif is_led and (_HOURS.fullmatch(word) or not _GOES_ON.match(text, found.end())):
            yield word
        before = word


def counts_minutes_and_seconds(title: Any) -> bool:
    return re.search(r"(?<![:\w])(mm?|min):(ss|sec)\b", _folded(title)) is not None


def end_named(title: Any) -> str | None:
    """Whether a column of this title has the places that pairs go "from" or "to"."""
    words = [word for word in _words(_folded(title)) if not _OF_A_PLACE.fullmatch(word)]
    word = re.sub(r"(?<=..)(id|name)$", "", words[-1]) if words and words[:-1] in ([], ["de"], ["d"]) else ""
    return next((end for end, names in _ENDS.items() if word in names.split()), None)


def dimensions_of_column(title: Any) -> set[Dimension]:
    """What a column beside the pairs may hold. One that is only called "value" may hold either."""
    words = _words(_folded(title))
    if words and re.fullmatch("values?|wert|valeur|valor|waarde", words[0]) and not units_in(title):
        return set(TRAVEL)
    if any(map(_OF_ANOTHER_TIME.fullmatch, words)):
        return set()
    return quantities_in(title) or {unit.dimension for unit in units_in(title) if unit.dimension in TRAVEL}
