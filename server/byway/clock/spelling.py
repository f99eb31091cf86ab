"""Rewrites opening hours as mappers spell them into the strict syntax that the library reads.

For example, `sat, sun: 9am - 4.30pm` becomes `Sa,Su 09:00-16:30`.
"""

import re
from collections.abc import Callable

from opening_hours import validate

MAX_LENGTH = 1000
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_SYNONYMS = {
    "Mo": "mon monday mondays montag",
    "Tu": "tue tues tuesday tuesdays di dienstag",
    "We": "wed wednesday wednesdays mi mittwoch",
    "Th": "thu thur thurs thursday thursdays do donnerstag",
    "Fr": "fri friday fridays freitag",
    "Sa": "sat saturday saturdays samstag",
    "Su": "sun sunday sundays so sonntag",
    "Mo-Fr": "weekday weekdays",
    "Sa-Su": "weekend weekends",
    "Mo-Su": "daily everyday täglich",
    "PH": "holiday holidays feiertag feiertage feiertags",
    "SH": "",
    "Jan": "january januar",
    "Feb": "february februar",
    "Mar": "march märz",
    "Apr": "april",
    "May": "mai",
    "Jun": "june juni",
    "Jul": "july juli",
    "Aug": "august",
    "Sep": "sept september",
    "Oct": "october okt oktober",
    "Nov": "november",
    "Dec": "december dez dezember",
    "00:00": "midnight",
    "12:00": "noon",
    "off": "geschlossen",
    "-": "to till until bis",
    ",": "and und",
    "": "from uhr public",
}
_WORDS = {word: strict for strict, words in _SYNONYMS.items() for word in words.split()}
_WORDS |= {strict.lower(): strict for strict in _SYNONYMS if strict.isalpha()}
_PUNCTUATION = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212~\uff1a&", "-------:,")

_DAY = "(?:Mo|Tu|We|Th|Fr|Sa|Su|PH|SH)"
_MONTH = f"(?:{'|'.join(MONTHS)})"
_HOURS = r"\d\d?(?::\d\d)?"


def _of_twelve_hours(time: re.Match[str]) -> str:
    return f"{int(time[1]) % 12 + 12 * (time[3] == 'p')}:{time[2] or '00'}"


def _of_whole_hours(hours: re.Match[str]) -> str:
    """After a month or `week`, numbers such as `8-12` are no hours."""
    rule = re.split(rf"[;:]|{_DAY}", hours.string[: hours.start()])[-1]
    if re.search(rf"{_MONTH}|week", rule) and ":" not in hours[0]:
        return hours[0]
    start, end = (int(time.partition(":")[0]) for time in hours.groups())
    if hours[0].count(":") < 2 and end < start <= 12 and hours[2][0] != "0":
        return hours[0]  # `9-5` may end in the afternoon, so it stays unreadable
    return "-".join(time if ":" in time else f"{time}:00" for time in hours.groups())


def _holidays_last(days: re.Match[str]) -> str:
    return ",".join(sorted(days[0].split(","), key=lambda day: day in ("PH", "SH")))


_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"\b(\d\d?)(?:[:.](\d\d))? ?([ap])\.?m\b\.?", _of_twelve_hours),
    (r"(?<![-:\d])(?<!- )24 ?(?:hours|hrs|h)\b(?! ?-)", "00:00-24:00"),
    (r"(?<![\d.])(\d\d?)[.h](\d\d)(?![\d.])", r"\1:\2"),
    (r"(?<!\d)(\d\d?:\d\d)(?::\d\d| ?h\b)", r"\1"),
    (r"\b(\d\d?) ?h\b", r"\1:00"),
    (r"([^\W\d]+)\.?", lambda word: f" {_WORDS.get(word[1], word[1])} "),
    (r" +", " "),
    (r" ?([-,;/+\[]|\|\|) ?", r"\1"),
    (r"(?<=\() | (?=[):])", ""),
    (rf"(?<![^-,;])(\d\d?)\.? ({_MONTH})", r"\2 \1"),
    (r"\]([-+])(\d+ day)", r"] \1\2"),
    (rf"(easter|{_MONTH} \d\d?|PH)([-+]\d+ day)", r"\1 \2"),
    (rf"({_DAY}|{_MONTH}|\]): ?", r"\1 "),
    (rf"({_DAY})/(?={_DAY})", r"\1,"),
    (rf"(?<![-:\d\[/])({_HOURS})-({_HOURS})(?![-:\d\]])", _of_whole_hours),
    (r"(?<![:\d])(\d:\d\d)", r"0\1"),
    (r"(?<=\w) 24/7", " 00:00-24:00"),
    (r"(:\d\d) (?=\d\d:)", r"\1,"),
    (rf"(:\d\d\+?|off|closed) ?(?={_DAY}|{_MONTH})", r"\1;"),
    (rf"{_DAY}(?:[-,]{_DAY})+(?!\[| [-+])", _holidays_last),
    # The library tells a comma between rules from one in a list by the space after it.
    (rf"(:\d\d\+?|[a-z]{{3,}}(?<!easter)\)?),(?={_DAY}|{_MONTH}|week|\d{{4}}|easter)", r"\1, "),
    # Times without days add to the rule before them, and do not replace it.
    (rf"((?:{_DAY}|{_MONTH}) [-:,\d ]+);(?=\d\d:[-:,\d]+(?:;|$))", r"\1, Mo-Su "),
    (r";+", "; "),
    (r"\|\|", " || "),
]
_PATTERNS = [(re.compile(pattern), replacement) for pattern, replacement in _REWRITES]


def normalize_hours(text: str) -> str | None:
    """In the strict syntax; None if the text cannot be read, or is only a comment."""
    text = " ".join(text.split())
    if len(text) > MAX_LENGTH or not text.isprintable() or re.fullmatch(r'"[^"]*"', text):
        return None
    # What a comment says does not matter, and its punctuation would mislead the patterns.
    text = re.sub(r'"[^"]*"', '"_"', text.lower().translate(_PUNCTUATION))
    for pattern, replacement in _PATTERNS:
        text = pattern.sub(replacement, text)
    text = text.strip(" ;,").replace('" _ "', '"_"').replace(',"_"', ', "_"')
    text = text.replace('"_",', '"_", ')
    return text if validate(text) else None
