"""Reads dates as people and spreadsheets write them. A whole column shows whether the day or the month comes first."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from ..settings import Dates

_TIME = r"(?:[ t,]+\d\d?:\d\d[\d:.,]*\s?(?:[ap]m)?\s?(?:z|utc|[-+]\d\d:?\d*)?)?"
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.]) ?(\d\d?)\2 ?(\d{{1,4}}){_TIME}|(\d{{4}})()(\d\d)(\d\d)")
_WORDED = re.compile(
    rf"(?:[^\W\d]+,? )??(?:(\d\d?)\w{{0,2}}[-. ]+([^\W\d]+)|([^\W\d]+)\.? (\d\d?)\w{{0,2}})[-., ]+(\d{{4}}|\d\d){_TIME}"
)
_MONTHS = (
    "jan|ene feb|fev|fév mar|mär|mrz apr|avr|abr may|mai jun|juin jul|juil aug|aoû|ago sep oct|okt nov dec|dez|déc|dic"
)
_SERIAL_ZERO = date(1899, 12, 30)


def read_dates(texts: Sequence[str], order: Dates | None, *, serials: bool = False) -> list[list[date | None]]:
    """Each reading of the column that fits the most cells, with None for a cell that is no date.

    Two readings are left if every date would do with its day and month swapped. Dots put the day first.
    """
    orders = [order] if order else ["day-first", "month-first"]
    readings = [[_read_date(text.lower(), each == "day-first", serials) for text in texts] for each in orders]
    fewest = min(reading.count(None) for reading in readings)
    best = [reading for reading in readings if reading.count(None) == fewest]
    return best[:1] if best[0] == best[-1] else best


def _read_date(text: str, is_day_first: bool, serials: bool) -> date | None:
    with suppress(ValueError):
        if match := _NUMERIC.fullmatch(text[:60]):
            first, sign, second, third = match.groups()[:4] if match[1] else match.groups()[4:]
            if len(first) == 4:
                return date(int(first), int(second), int(third))
            day, month = (first, second) if is_day_first or sign == "." else (second, first)
            return date(_read_year(third), int(month), int(day))
        if match := _WORDED.fullmatch(text[:60]):
            months = [bool(re.match(names, match[2] or match[3])) for names in _MONTHS.split()]
            return date(_read_year(match[5]), months.index(True) + 1, int(match[1] or match[4]))
        if serials and 20_000 < float(text) < 80_000:  # A spreadsheet's count of days, from 1954 to 2119.
            return _SERIAL_ZERO + timedelta(int(float(text)))
    return None


def _read_year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)
