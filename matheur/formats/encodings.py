"""Guessing the encoding of a table that is not Unicode."""

# ruff: noqa: RUF001

import re
from itertools import pairwise
from typing import NamedTuple

from matheur.formats.text import as_text
from matheur.inputs.errors import InputError

_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949", "koi8_r"]
_MOST_WORDS = 2000
_WORD = re.compile(rb"[A-Za-z\d\x80-\xff]+")
_RUN_OF_ACCENTS = re.compile(rb"[\x80-\xff]{4}|(?:[\x80-\xff].){4}")  # which Latin words seldom have
_RUN_OF_NUMBERS = re.compile(rb"[\d.,;\t|]{200,}+")  # as in a matrix, which would only slow the guess


class _Language(NamedTuple):
    letters: str  # those beyond ASCII
    unlikely: str = "$^"  # what its words hardly ever have
    typical: str = "$^"


_GERMAN = _Language("äöüß")
_WESTERN = {
    "German": _GERMAN,
    "French": _Language(
        "àâçéèêëîïôùûüœÿ",
        r"è\b|\bè[^v]|aè|èj|ù\w|[^o]ù|\Bà\B|[^aeiouy]ï|[èê][aeiou]|[èê](?!ch|[bcdfgptv][rln])[^\Waeiouyé]{2}"
        r"|[aeiouy]œ|œ(?![ui]|ll)",
        r"è[^\Waeiou]{1,2}es?\b|ès\b|ée|ê[tmc]",
    ),
    "Spanish and Catalan": _Language(
        "áéíóúñüàèòçï", r"ñ(?![aeiouáéíóú])|[àèò]\w*[áíú]|[áí]\w*[àèò]|\bè|aè|è[aeiouj]|iè\b"
    ),
    "Portuguese": _Language("áâãàçéêíóôõúü", r"õ(?!e)|ã(?![oesz]|\b)|icã\b|à\w|\wà", "ão|õe"),
    "Italian": _Language("àèéìòù", r"[àèìòù]\w|iè", r"[^aeou]ò\b|tà\b|ì\b"),
    "Dutch": _Language("éèëïöüêó", r"\bè|[^aeiou]ï|aè|è[aeiouj]|iè\b|èn[ai]"),
    "Danish and Norwegian": _Language("æøåéü", r"[iy]æ\b|øa\b", r"ø[bdjlnrsvy]|øe([gnr]|\b)|jø|æ[dglrv]"),
    "Swedish, Finnish and Estonian": _Language("åäöéüšžõ", r"õ\b|õ[fz]|[dyz]õ"),
    "Icelandic and Faroese": _Language(
        "áðéíóúýþæöø",
        r"\bð|þ\b|þ[^aeiouyáéíóúýæöjrv]|\wþ(a\b|ia)|[cqwz]|ý\w*ý|[aeiou]ý|oð(lu|an)\b|dað|iæ",
        r"ð(ur|ar|ir|i)?\b|^þ[óoíjvr]|vík|veg|gata|stræti|braut|mýr|nýb|dóttir|son\b",
    ),
}
_CENTRAL = {
    "German": _GERMAN,
    "Polish": _Language(
        "ąćęłńóśźż", r"\b[ąęń]|[ćńś][aeiouy]|łi|[qvx]", r"[csr]z|w|ół|ł[aouyąęó]|ń(sk|\b)|ś[clmnr]|[ąę][dt]"
    ),
    "Czech": _Language(
        "áčďéěíňóřšťúůýž",
        r"\b[ěůý]|[^bdfmnptv]ě|[aeiouyáéí]ý|ř[ry]|[^aeiouyáéíěů]ň\b|[qwx]",
        r"ř[íieá]|ě|[ýí]\b|ov[áaé]|[čň][aeíik]|ň\b",
    ),
    "Slovak": _Language(
        "áäčďéíĺľňóôŕšťúýž",
        r"\bý|[aeiouy]ý|[qwx]|ŕ\b|\bť[^aeiouáô]|ľm\b|nť\b|[^aeiouyáí]ň\b",
        r"[ýí]\b|ov[áaé]|ľ|č[aeíik]|ť\b",
    ),
    "Hungarian": _Language("áéíóöőúüű", "[qwx]", r"sz|gy|cs|zs|ny|utca|ő\b|ő[rsz]"),
    "Croatian and Slovene": _Language("čćđšž", r"[qwxy]|ć[^aeiunk\W]|đ[^aeiou]", r"i[ćč]|[čć][aeiku]|\bč|đ[aeou]"),
    "Romanian": _Language("ăâîşţ", r"ă[oe]|[qwy]", r"şti|ţ[aiă]|ă\b|[aeiou]ş|\bş[to]"),
}
_TURKISH = _Language("çğıİöşüâî", r"\bğ|[^aeıioöuüâİ]ğ|[aeiou]ı|ı[aeiou]|[qwx]", r"ı\w*ı|ı\b|ş|ğ[aeıiluüdr]|\bİ")
# The first wins a tie.
_LANGUAGES = {
    "cp1252": list(_WESTERN.values()),
    "cp1250": list(_CENTRAL.values()),
    "cp1254": [_TURKISH],
    "iso8859-2": list(_CENTRAL.values()),
}
_TYPICAL, _FOREIGN, _UNLIKELY, _IMPOSSIBLE = -0.4, 1.0, 2.0, 4.0  # what a word costs
_HEAD_START = 0.5  # of the Western reading, which is by far the most common
# Signs where Western text has them. Elsewhere they are probably another encoding's letters.
_SIGNS_IN_PLACE = re.compile(
    r"""(?<![^\W\d])(?:[cdk]?m|ft|in|yd)[²³](?![^\W\d]) | (?<![^\W\d])[£¥¼½¾¹²³](?![^\W\d]{2}) | (?<=\d)[ºª]
      | \b(?:n|no|nr|sr|sra|d|m|dr|dra|av|avd|avda|pl|p|c|s|st|f|esq|dt|dto|ap|apt|r|v|g|b|urb|pz|edif)[ºª]
      | (?<=[b-df-hj-np-tv-y])[£¹²³](?!\w) | (?<![^\W\d])£k\b | (?<![^\W\d])[¼½¾](?:kg|lb|hr|pt|ltr|pal\w*|day)\b
      | (?<![^\W\d])[ºª] | (?<!\w)[¿¡«] | µ[mgls]\b | [»®©™](?!\w) | (?<!\w)[©±](?![^\W\d])""",
    re.VERBOSE | re.IGNORECASE,
)
_SIGNS_OF_ALL = "€°§·´‘’‚“”„–—…•×÷\u00a0\u00ad"


def decoded(raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """A file that is not Unicode does not say what it is, so the guess is reported."""
    if encoding is not None:
        return as_text(raw, encoding), []
    try:
        return as_text(raw, strict=True), []
    except InputError:
        if b"\0" in raw[:100] or not raw.strip():
            raise
        lines = b"\n".join(line for line in raw.splitlines() if not line.isascii())
        telling = _RUN_OF_NUMBERS.sub(b" ", lines)
        letters = re.findall(r"[^\0-\x7f]", telling.decode(errors="replace"))
        if letters.count("\ufffd") < len(letters) / 4:  # UTF-8 with a stray byte
            raise
    guess = _guess(telling)
    return as_text(raw, guess), [f"is not Unicode, and was read as {guess}; if letters look wrong, use --encoding"]


def _guess(raw: bytes) -> str:
    words = [word for word in dict.fromkeys(_WORD.findall(raw)) if not word.isascii()][:_MOST_WORDS]
    costs = {name: _cost(words, name) - _HEAD_START * (name == "cp1252") for name in _LANGUAGES if _can_be(raw, name)}
    latin = min(costs, key=costs.__getitem__)
    is_plausible = costs[latin] < len(words) / 2
    is_mostly_ascii = sum(1 if byte < 128 else -1 for word in words for byte in word) > 0
    if _RUN_OF_ACCENTS.search(raw) and not (is_plausible and is_mostly_ascii):
        from charset_normalizer import from_bytes

        if best := from_bytes(raw, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    if "cp1252" in costs:
        return latin if is_plausible or costs[latin] < costs["cp1252"] / 2 else "cp1252"
    return latin if is_plausible else "cp850" if b"\x81" in raw else "mac_roman"


def _can_be(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True


def _cost(words: list[bytes], encoding: str) -> float:
    """How odd the words look in this encoding, if most are of one of its languages."""
    by_word = [_costs_by_language(word, encoding) for word in words]
    return min(map(sum, zip(*by_word, strict=True)), default=0)


def _costs_by_language(word: bytes, encoding: str) -> list[float]:
    text = _SIGNS_IN_PLACE.sub(" ", word.decode(encoding))
    costs = [_oddity(text, language) for language in _LANGUAGES[encoding]]
    if len({word.decode(other, "replace") for other in _LANGUAGES}) == 1:  # it hints at a language, but at no encoding
        return [_FOREIGN / 10 * (cost > 0) for cost in costs]
    loan = _FOREIGN / 4 if encoding == "cp1252" else _FOREIGN  # Western lists mix their languages most
    return [min(cost, min(costs) + loan) for cost in costs]


def _oddity(text: str, language: _Language) -> float:
    word = "".join(letter if letter == "İ" else letter.lower() for letter in text)
    accented = {letter for letter in word if not letter.isascii()} - set(_SIGNS_OF_ALL)
    if not accented:
        return 0
    if not accented <= set(language.letters):
        return _IMPOSSIBLE
    if re.search(language.unlikely, word) or _has_odd_case(text):
        return _UNLIKELY
    return _TYPICAL if re.search(language.typical, word) else 0


def _has_odd_case(word: str) -> bool:
    """An accented capital after a small letter, or an accented small letter among capitals."""
    return any(a.islower() and b.isupper() and a != "ß" and not (a + b).isascii() for a, b in pairwise(word))
