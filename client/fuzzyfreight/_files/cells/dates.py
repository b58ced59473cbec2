"""Reads dates as people and spreadsheets write them. A whole column shows whether the day or the month comes first."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from ..settings import Dates

_TIME = re.compile(r"(?<=\d)[ t,]+(?:at )?\d\d?:[\d:.,]*\s?(?:[ap]m)?\s?(?:[a-z]{1,4})?\s?(?:[-+]\d\d:?\d*)?$")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?|(\d{4})()(\d\d)(\d\d)")
_WORDED = re.compile(r"(?:(\d\d?)[^\W\d]{0,2}[-. ]+([^\W\d]+)|([^\W\d]+)\.? (\d\d?)[^\W\d]{0,2})[-., ]+(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"^[^\W\d]+[.,]* (?=\d\d?\D{1,3}\w+\W+\d|[^\W\d]|\d{4}\W)")
_MONTHS = (
    "jan|ene feb|fev|fév mar|mär|mrz apr|avr|abr may|mai jun|juin jul|juil aug|aoû|ago sep oct|okt nov dec|dez|déc|dic"
)
_SERIAL_ZERO = date(1899, 12, 30)


def read_dates(texts: Sequence[str], order: Dates | None, *, serials: bool = False) -> list[list[date | None]]:
    """Each reading of the column that fits the most cells, with None for a cell that is no date.

    Two readings are left if every date would do with its day and month swapped.
    Without an `order`, dots put the day first.
    """
    orders = [order] if order else ["day-first", "month-first"]
    stems = [_TIME.sub("", text[:60].lower()) for text in texts]
    distinct = [] if _is_year_first(set(stems)) else set(stems)
    found = [
        {stem: _read_date(stem, each == "day-first" or ("." in stem and not order), serials) for stem in distinct}
        for each in orders
    ]
    readings = [list(map(days.get, stems)) for days in found]
    fewest = min(reading.count(None) for reading in readings)
    best = [reading for reading in readings if reading.count(None) == fewest]
    return best[:1] if best[0] == best[-1] else best


def _is_year_first(stems: set[str]) -> bool:
    """Whether dates such as 25-03-31 seem to begin with the year, so that neither order would read them rightly."""
    short = [parts for stem in stems if len(stem) == 8 and (parts := re.fullmatch(r"(\d\d)\W\d\d\W(\d\d)", stem))]
    firsts, lasts = ({parts[at] for parts in short} for at in (1, 2))
    return len(lasts) > len(firsts) + 2 and max(lasts) <= "31" and min(firsts) > "12"


def _read_date(text: str, is_day_first: bool, serials: bool) -> date | None:
    text = _WEEKDAY.sub("", text)
    with suppress(ValueError):
        if match := _NUMERIC.fullmatch(text):
            first, _, second, third = match.groups()[:4] if match[1] else match.groups()[4:]
            if len(first) == 4:
                return date(int(first), int(second), int(third))
            day, month = (first, second) if is_day_first else (second, first)
            return date(_read_year(third), int(month), int(day))
        if match := _WORDED.fullmatch(text):
            months = [bool(re.match(names, match[2] or match[3])) for names in _MONTHS.split()]
            return date(_read_year(match[5]), months.index(True) + 1, int(match[1] or match[4]))
        if serials and (match := _SERIAL.fullmatch(text)) and 20_000 < int(match[1]) < 80_000:
            return _SERIAL_ZERO + timedelta(int(match[1]))  # A spreadsheet's count of days, from 1954 to 2119.
    return None


def _read_year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)
