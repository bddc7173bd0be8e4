"""What a title says: its ideas, its unit, and the words that nobody knows."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from matheur.sheets.units import Dimension, Unit, unit_named
from matheur.sheets.words import vocabulary

DIVISORS = "per_distance per_duration per_day per_period per_stop per_other"  # the ideas that a "per" makes
_LONGEST_PHRASE = 3  # words
_LONGEST_TITLE = 120  # characters; anything longer is prose
_ENDINGS = "", "s", "e", "n", "es", "en", "nen"  # of plurals, and between the parts of a compound
_IDEA_OF = {
    Dimension.MASS: "weight",
    Dimension.VOLUME: "volume",
    Dimension.LENGTH: "distance",
    Dimension.TIME: "duration",
    Dimension.SPEED: "speed",
    Dimension.MONEY: "money",
}
_TOKEN = re.compile(r"wgs84|(?:[dc]?m|ft|yd)3|[^\W\d_]+|\d+|[#/€£$¥₹₺]")
_SHORT_FORMS = {
    r"\b(h+[:.]mm(:ss)?|mm:ss|[yjos]/n|yes/no|ja/nein|(dd|tt|jj)\W?mm\W?[yja]+)\b|(?<=\w)\(s\)|\b[ld]['\u2019]": " ",
    r"n['\u2019]t": "nt",
    r"\((hour|heure|hora|uur)\)": " hours ",
    r"^min(?=\s*(/|per ))": "minutes",
    r"km\s*/\s*(h|hr|u|std)\b": " kmh ",
    r"\bp(?=\s*(/|per)\s*(km|mi))|\(p\)|^p$": " pence ",
    r"[(\[]to\.?[)\]]|\bin to$|\b1[.,]?000 ?kg\b": " tonnes ",
}


class Wording(NamedTuple):
    ideas: frozenset[str] = frozenset()
    unit: Unit | None = None
    per: Unit | None = None  # as in: cost per km
    thing: str = ""  # what is counted, such as pallets
    equipment: str = ""
    unknown: tuple[str, ...] = ()
    number: str = ""  # as in: window 2
    is_bracketed: bool = False  # whether the unit is: "From (h)" has one, and "Opening hours" has none
    says_weight: bool = False  # in a word, and not only by its unit

    def has(self, ideas: str) -> bool:
        """Any of these."""
        return not self.ideas.isdisjoint(ideas.split())

    def has_only(self, ideas: str) -> bool:
        return self.ideas <= set(ideas.split()) and not (self.unknown or self.thing or self.equipment)

    @property
    def is_known(self) -> bool:
        return bool(self.ideas or self.thing or self.equipment)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Without capitals and accents."""
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[nN])\.?[°º]", "o ", text).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_in(listed: str) -> list[str]:
    """Of an entry in the vocabulary, as they are looked up."""
    return [plain(word).replace("_", "").strip() for word in listed.split() if word != "|"]


def is_among(text: str, listed: str) -> bool:
    return re.sub(r"[\s.-]", "", plain(text)) in _as_set(listed)


@lru_cache
def _as_set(listed: str) -> frozenset[str]:
    return frozenset(words_in(listed))


def stem(word: str) -> str:
    """Enough of an unknown word to match its plural."""
    return re.sub(r"(?<=...)(ies|ves|es|en|[sefny])$", "", word)


_MEANINGS = {word: Wording(thing=name) for name, words in vocabulary.THINGS.items() for word in words_in(words)}
_MEANINGS |= {word: Wording(equipment=key) for key, words in vocabulary.EQUIPMENT.items() for word in words_in(words)}
_MEANINGS |= {w: Wording(frozenset(key.split())) for key, words in vocabulary.IDEAS.items() for w in words_in(words)}
_PARTS_OF_THE_DAY = dict.fromkeys(words_in(vocabulary.MORNING), "1") | dict.fromkeys(
    words_in(vocabulary.AFTERNOON), "2"
)
_MEANINGS |= {word: Wording(frozenset(["window"]), number=number) for word, number in _PARTS_OF_THE_DAY.items()}
_AT_THE_END = {w: Wording(frozenset([key])) for key, words in vocabulary.LAST_WORDS.items() for w in words_in(words)}
_ENTRIES = (*vocabulary.IDEAS.values(), *vocabulary.THINGS.values(), *vocabulary.EQUIPMENT.values())
_PHRASES = {words_in(word)[0] for entry in _ENTRIES for word in entry.split() if "_" in word}
_PER, _QUANTITY = _MEANINGS["per"], _MEANINGS["quantity"]


@lru_cache(maxsize=4096)
def wording_of(title: str) -> Wording:
    if len(title) > _LONGEST_TITLE:
        return Wording(unknown=(title,))
    parts = list(_parts(_tokens(title)))
    if any(part.thing == "pallets" for part in parts) and "€" not in title:  # a Euro pallet is no price
        parts = [part for part in parts if not (part.unit and part.unit.symbol == "€")]
    units = [part.unit for part in parts if part.unit]
    return Wording(
        ideas=frozenset(idea for part in parts for idea in part.ideas),
        unit=next((unit for unit in units if unit.dimension is Dimension.MONEY), units[-1] if units else None),
        per=next((part.per for part in parts if part.per), _rate_of(units)),
        thing=next((part.thing for part in reversed(parts) if part.thing), ""),
        equipment=next((part.equipment for part in parts if part.equipment), ""),
        unknown=tuple(word for part in parts for word in part.unknown),
        number=next((part.number for part in parts if part.number), ""),
        is_bracketed=any(unit_named(inside) for inside in re.findall(r"[(\[](?:in )?(.*?)[)\]]", title)),
        says_weight=any(part.has("weight") and not part.unit for part in parts),
    )


def _rate_of(units: list[Unit]) -> Unit | None:
    """What the money is for in: km rate (€)."""
    others = [unit for unit in units if unit.dimension is not Dimension.MONEY]
    return others[0] if 0 < len(others) < len(units) else None


def _tokens(title: str) -> list[str]:
    text = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title))
    for short, spelt_out in _SHORT_FORMS.items():
        text = re.sub(short, spelt_out, text)
    return _TOKEN.findall(text)


def _parts(tokens: list[str]) -> Iterator[Wording]:
    """A meaning for each word or phrase, as far as its neighbours do not change it."""
    words = list(_phrases(tokens))
    meanings = [_meaning(word, is_last=at == len(words) - 1, is_first=at == 0) for at, word in enumerate(words)]
    is_divisor = False
    for at, (word, parts) in enumerate(zip(words, meanings, strict=True)):
        later = [part for meaning in meanings[at + 1 :] for part in meaning]
        if word == "/" or parts == [_PER]:
            is_divisor = word != "/" or any(_is_a_divisor(other) for other in words[at + 1 : at + 2])
        elif is_divisor and word.isdigit():
            continue
        elif is_divisor:
            is_divisor = False
            yield _divisor(word, parts, int(words[at - 1]) if words[at - 1].isdecimal() else 1)
        elif word in ("no", "nr", "num", "number", "numero") and _is_counted(later, is_plural=words[-1].endswith("s")):
            yield _QUANTITY  # as in: no. of pallets
        else:
            yield from parts


def _is_counted(later: list[Wording], is_plural: bool) -> bool:
    """Of what follows the word for a number. In French and Spanish, a number of an order is its id."""
    named = [part for part in later if part != Wording()]
    is_of = later[:1] == [Wording()]
    is_id = bool(named) and named[0].has("customer order vehicle van remark depot address") and not is_plural
    return bool(named and (named[0].thing or ((is_of or is_plural) and not is_id)))


def _is_a_divisor(word: str) -> bool:
    """A slash may also stand between two names for one column."""
    is_counted = any(part.thing or part.has("day period stop trip unit product quantity") for part in _known(word))
    return is_counted or bool(unit_named(word)) or word.isdigit()


def _divisor(word: str, parts: list[Wording], count: int) -> Wording:
    """`count` is the 100 in: per 100 km."""
    if unit := unit_named(word):
        per = unit._replace(factor=unit.factor * (count or 1))
        return Wording(frozenset([f"per_{_IDEA_OF[unit.dimension]}"]), per=per)
    kinds = {"day": "day shift", "stop": "stop", "period": "period remark"}  # a year is also a remark on a vehicle
    kind = next((kind for kind, ideas in kinds.items() if any(part.has(ideas) for part in parts)), "other")
    return Wording(frozenset([f"per_{kind}"]))


def _phrases(tokens: list[str]) -> Iterator[str]:
    at = 0
    while at < len(tokens):
        size = next((size for size in range(_LONGEST_PHRASE, 1, -1) if _is_phrase(tokens[at : at + size])), 1)
        yield "".join(tokens[at : at + size])
        at += size


def _is_phrase(words: list[str]) -> bool:
    phrase = "".join(words)
    is_one_word = len(phrase) > 5 and len(words[-1]) > 1 and _word(phrase)  # as co-ords is
    return phrase in _PHRASES or bool(is_one_word or (len(phrase) > 3 and unit_named(phrase)))


def _meaning(word: str, is_last: bool, is_first: bool) -> list[Wording]:
    if word.isdigit():
        return [Wording(number=word)]
    if is_last and word in _AT_THE_END and not (is_first and _MEANINGS.get(word, Wording()).is_known):
        return [_AT_THE_END[word]]
    if (word == "van" and not (is_first or is_last)) or (word == "am" and not is_first):  # Dutch of, German on
        return [Wording()]
    if word in ("min", "t", "h", "m") and is_first and not is_last:  # short for minimum, time and the like
        return [_MEANINGS["time"] if word in "th" else Wording(unknown=(word,))]
    if (unit := unit_named(word)) and not _MEANINGS.get(word, Wording()).has("time"):
        return [_of_unit(unit)]
    return _known(word) or _with_unknown_head(word) or [Wording(unknown=(word,))]


def _of_unit(unit: Unit | None) -> Wording:
    return Wording(frozenset([_IDEA_OF[unit.dimension]]), unit) if unit else Wording()


def _word(word: str) -> list[Wording]:
    for spelling in word, re.sub("([aou])e", r"\1", word):  # ä may be written ae
        for ending in _ENDINGS:
            root = spelling.removesuffix(ending)
            if root in _MEANINGS and (not ending or (len(root) > 2 and _MEANINGS[root].is_known)):
                return [_MEANINGS[root]]
    return []


@lru_cache(maxsize=4096)
def _known(word: str) -> list[Wording]:
    """A word, or a compound of words such as Lieferzeitfenster."""
    if whole := _word(word):
        return whole
    if len(word) > 1 and (unit := unit_named(word)):
        return [_of_unit(unit)]
    for cut in range(len(word) - 2, 0, -1):
        head, tail = word[:cut], word[cut:]
        is_fit = (len(head) > 2 or head in ("x", "y", "kd", "km")) and (len(tail) > 2 or tail in ("nr", "id", "kg"))
        first = _word(head) or [_of_unit(unit_named(head))]
        if is_fit and first[0].is_known and (rest := _known(tail)) and rest[0].is_known:
            return first + rest
    return []


def _with_unknown_head(word: str) -> list[Wording]:
    """The end of a compound says what it is: a Brotgewicht is a weight."""
    for cut in range(3, len(word) - 3):
        tail = _known(word[cut:])
        if tail and (tail[-1].thing or tail[-1].has("weight volume money time duration quantity id max date arrival")):
            return [Wording(unknown=(word[:cut],)), *tail]
    return []
