"""Currencies and multipliers, as headings and cells write them."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from riskbook.errors import InputError
from riskbook.tables._messages import listing, quote

_CODES = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW KWD "
    "MXN MYR NGN NOK NZD PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR"
)
_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP BRL"
_SIGNS = {
    "$": _DOLLARS, "dollar": _DOLLARS, "dollars": _DOLLARS, "us$": "USD", "c$": "CAD", "ca$": "CAD",
    "a$": "AUD", "au$": "AUD", "nz$": "NZD", "s$": "SGD", "hk$": "HKD", "r$": "BRL",
    "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "pounds": "GBP", "¥": "JPY CNY", "円": "JPY",
    "元": "CNY", "rmb": "CNY", "₹": "INR", "rs": "INR PKR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS",
    "₴": "UAH", "₦": "NGN", "฿": "THB", "₫": "VND", "₱": "PHP", "zł": "PLN", "kč": "CZK",
    "kr": "SEK NOK DKK ISK", "fr": "CHF", "sfr": "CHF",
}  # fmt: skip
# What each sign may stand for: "$" goes with "USD" or with "CAD", but those two do not go together.
_CURRENCIES = {code.lower(): {code} for code in _CODES.split()} | {
    sign: set(codes.split()) for sign, codes in _SIGNS.items()
}
# A pattern for any of them. The longest come first, so that "euros" is not cut short at "eur".
CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))

PERCENT = -2
# The power of ten that each word multiplies by.
POWERS = {
    word: power
    for power, words in {
        PERCENT: "% percent pct",
        3: "k thousand thousands tsd tausend",
        5: "lakh lakhs",
        6: "m mm mn mio mln million millions millionen",
        7: "crore crores",
        9: "b bn mrd billion billions",
    }.items()
    for word in words.split()
}
# A multiplier written in zeros: "'000", "000s", "x 1,000,000".
_ZEROS = re.compile(r"(?<!\d)(?:[x×]\s*)?1?((?:[,.'’ ]?000)+)['’]?s?(?!\d)")
# A currency with a multiplier before or after it: "k€", "teur", "£m".
_WITH_CURRENCY = re.compile(rf"(k|m|t|mio|mn|bn)?({CURRENCY})(k|m|mm|mn|b|bn)?")
_FILLERS = {"in", "of", "x", "×"}
# The text within round or square brackets: "(k€)", "[days]".
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Where a unit may start: after the space of "Cost k€", or before the sign of "cost%".
_BEFORE_UNIT = re.compile(r"[\s_,/]+|(?<=[a-z])(?=[%$€£])")
_LONGEST_NAME = 100  # Characters of a heading in which that start is sought, which bounds the work.
# How many of each period make a year of 365 days.
_PERIODS = {
    word: Decimal(count)
    for count, words in {
        "8760": "h hr hrs hour hours hourly",
        "365": "d day days daily",
        "52": "wk week weeks weekly",
        "12": "mo mth month months monthly",
        "4": "qtr quarter quarters quarterly",
        "1": "a y yr yrs year years annum yearly annually",
        "0.1": "decade",
        "0.01": "century",
    }.items()
    for word in words.split()
}
_SHORT_TIMES = dict.fromkeys(("min", "mins", "minutes"), Decimal(8760 * 60)) | dict.fromkeys(
    ("s", "sec", "seconds"), Decimal(8760 * 3600)
)
# "per hour", "/h", "per million hours", "per 1,000 h", "per site-year", "every 5 years", "monthly".
RATE = re.compile(
    r"(?i)(?:(?:\b(?:per|every|an?)[ _]|/) ?(?P<count>million|10\^6|\d[\d,]*(?:e\d)?)? ?"
    r"(?:operating |(?!half|quarter|other)[a-z]+[- ](?=year))?"
    rf"|\b(?=\w+ly\b))(?P<period>{'|'.join(_PERIODS)})\b"
)
# How reliability handbooks write a rate, and what makes it yearly. FIT is failures in 10⁹ hours.
_HANDBOOK_RATES = (
    (re.compile(r"\bFITs?\b"), Decimal("8760e-9")),
    (re.compile(r"(?i)\bfpmh\b"), Decimal("8760e-6")),
    (re.compile(r"(?i)\b(h|hr|hour)s?\^?-1\b"), Decimal(8760)),
)
_NEGATIVE_POWER = re.compile(r"(?i)(?<![\d.])(?:1?e|10\^?)-(\d\d?)\b")  # The "1e-6" of "1e-6/h".
# A heading over the time between events: "Return period (years)", "Years between floods", "1 in x".
RETURN_PERIOD = re.compile(
    r"(?i)\b((return[ _]period|recurrence[ _]interval)( in years)?|(year|month|day)s between( \w+s\b)?"
    r"|(1|one)[ -]in[ -][xn]\b([ -]years?)?)"
)


@dataclass(frozen=True)
class Unit:
    """Values are to be multiplied by 10**`power`. `other` holds the words that were not understood."""

    power: int = 0
    currency: str = ""
    other: str = ""


def find_currency(text: str) -> str:
    """The first currency that is not part of a word, or "": "EUR" in "0.00 EUR", but not in "Europe"."""
    found = re.search(rf"(?<![a-z])({CURRENCY})(?![a-z])", text, re.IGNORECASE)
    return found[1] if found else ""


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Understand "k€", "in millions $", "£'000" or "%". What follows "per" or "/" multiplies nothing."""
    text, *rate = re.split(r"(?i)\bper\b(?! ?cent)|/", text, maxsplit=1)
    if text.strip() in ("m", "mm", "b", "B"):  # As likely metres as millions.
        return Unit(other=text.strip())
    text = text.lower().replace("per cent", "%")
    power = sum(zeros.count("0") for zeros in _ZEROS.findall(text))
    currency, other = "", []
    for word in re.findall(r"%|[^\s,;.'’:_%-]+", _ZEROS.sub(" ", text)):
        if word in POWERS:
            power += POWERS[word]
        elif word in _CURRENCIES:
            currency = word.upper()
        elif parts := _WITH_CURRENCY.fullmatch(word):
            currency = parts[2].upper()
            # The "t" of "TEUR" is the German Tausend.
            multiplier = "tausend" if parts[1] == "t" else parts[1] or parts[3]
            power += POWERS.get(multiplier, 0)
        elif word not in _FILLERS:
            other.append(word)
    return Unit(power, currency, " ".join(other + [f"per {part.strip()}" for part in rate]))


def is_unit(text: str) -> bool:
    """Whether a text is a multiplier or a currency, with no other words than a rate: "k€ per year"."""
    unit = parse_unit(text)
    return bool(unit.power or unit.currency) and (not unit.other or unit.other.startswith("per "))


@lru_cache(maxsize=1024)
def split_heading(heading: str) -> tuple[str, str]:
    """A heading's name and the unit written in brackets or at its end: "Cost in k€" is ("Cost", "in k€")."""
    units = [part for part in BRACKETS.findall(heading) if is_unit(part)]
    name = BRACKETS.sub(lambda part: " " if part[1] in units else part[0], heading).strip()
    for gap in _BEFORE_UNIT.finditer(name[:_LONGEST_NAME]):
        tail = name[gap.end() :]
        if name[: gap.start()].lower().endswith("per"):
            break
        if is_unit(tail) and tail.lower() not in ("k", "m") and not BRACKETS.search(tail):
            return name[: gap.start()], " ".join([tail, *units])
    return name, " ".join(units)


def heading_unit(heading: str) -> Unit:
    """All that a heading says of its unit, also among other words: "Cost (2027 prices, k€)"."""
    name, unit = split_heading(heading)
    # Among other words a figure is seldom a unit: "up to 1000", "90% confidence".
    remarks = [re.sub(r"(?<![$€£'’\d])\d[\d,.]* ?%?", " # ", part) for part in BRACKETS.findall(name)]
    parts = [parse_unit(part) for part in (unit, *remarks)]
    return Unit(
        next((part.power for part in parts if part.power), 0),
        next((part.currency for part in parts if part.currency), ""),
        " ".join(part.other for part in parts if part.other),
    )


def split_rate(text: str) -> tuple[str, Decimal] | None:
    """What stands before a rate such as "per hour", and how many such periods make a year."""
    if not (rate := RATE.search(text.replace("_", " "))):
        return None
    count = (rate["count"] or "1").lower().replace(",", "")
    periods = Decimal("1e6" if count in ("million", "10^6") else count)
    before = re.sub(r"(?i) ?(x|×|times)$", "", text[: rate.start()].strip())
    return (before or text, _PERIODS[rate["period"].lower()] / periods) if periods else None


def yearly_factor(heading: str) -> Decimal:
    """What turns the rates under a heading into rates a year: 8,760 for "per hour", 0.00876 for "1e-6/h"."""
    plain = unicodedata.normalize("NFKC", heading).replace("\N{MINUS SIGN}", "-")  # Superscripts come down.
    if rate := split_rate(heading):
        factor = rate[1]
    else:
        factor = next((factor for unit, factor in _HANDBOOK_RATES if unit.search(plain)), Decimal(1))
    if power := _NEGATIVE_POWER.search(plain):
        factor = factor.scaleb(-int(power[1]))
    return factor


def states_a_period(heading: str) -> bool:
    """Whether a heading says over what time its rates count, even if that is a year."""
    return yearly_factor(heading) != 1 or split_rate(heading) is not None


def taken_as_yearly(heading: str, unlike: str | None) -> str:
    """The warning on a rate with no unit. `unlike` is the heading of a rate that is not yearly, if any."""
    contrast = f", unlike {quote(unlike)}" if unlike else ""
    return f"Read {quote(heading)} as a rate per year{contrast}. If it is not, put its unit in its heading."


def time_unit_in_years(heading: str) -> Decimal:
    """How many years the unit of the times under a heading lasts: 1/365 for "Mission time (days)"."""
    return 1 / _units_in_a_year(heading, _PERIODS | _SHORT_TIMES)


def return_period_unit(heading: str) -> Decimal | None:
    """For a heading over return periods, how many of their unit make a year. It is None for any other."""
    if not RETURN_PERIOD.search(heading):
        return None
    # A short word is no unit here: the "a" of "Return period of a flood (months)" would be a year.
    return _units_in_a_year(heading, {word: count for word, count in _PERIODS.items() if len(word) > 2})


def _units_in_a_year(heading: str, units: Mapping[str, Decimal]) -> Decimal:
    """Look up the first word of a heading that is among `units`. With none, the unit is a year."""
    return next((units[word] for word in re.findall(r"[a-z]+", heading.lower()) if word in units), Decimal(1))


def one_currency(signs: Collection[str]) -> bool:
    """Whether all the signs can stand for the same currency."""
    return not signs or bool(set.intersection(*(_CURRENCIES.get(s.lower(), {s}) for s in signs)))


def refuse_mixed_currencies(name: str, places: Mapping[str, str]) -> None:
    """`places` says where each currency was first seen."""
    if not one_currency(places):
        found = listing([f"{sign} ({place})" for sign, place in places.items()])
        raise InputError(f"{name} mixes currencies: {found}. Convert all amounts to one currency.")
