"""The currency in which a ticker's exchange usually quotes. It is only a hint: some funds differ."""

import re
from typing import Any

from mcesr_widgets._text import label

# The endings of Yahoo Finance's tickers, and of Stooq's.
_ENDINGS = {
    "USD": "US", "GBX": "L UK", "EUR": "DE F BE DU HM HA MU SG PA AS BR MC MI LS VI HE IR AT TL",
    "CHF": "SW", "SEK": "ST", "NOK": "OL", "DKK": "CO", "ISK": "IC", "PLN": "WA", "CZK": "PR",
    "HUF": "BD HU", "TRY": "IS", "ILS": "TA", "SAR": "SR", "ZAR": "JO", "CAD": "TO V CN NE",
    "MXN": "MX", "BRL": "SA", "ARS": "BA", "CLP": "SN", "JPY": "T JP", "HKD": "HK", "CNY": "SS SZ",
    "KRW": "KS KQ", "TWD": "TW TWO", "INR": "NS BO", "SGD": "SI", "IDR": "JK", "THB": "BK",
    "MYR": "KL", "AUD": "AX", "NZD": "NZ",
}  # fmt: skip
_CURRENCIES = {ending: code for code, endings in _ENDINGS.items() for ending in endings.split()}
_LISTED = re.compile(r"[A-Z0-9&-]+(?:\.([A-Z]{1,3})|_([A-Z]{2})_[DWMQY])")
_COIN = re.compile(r"[A-Z0-9]+-([A-Z]{3})")
_US_TICKER = re.compile(r"[A-Z]{1,5}(?:[-.][A-C])?")


def usual_currency(name: Any) -> str:
    """Empty where the name is no ticker. One with no exchange's ending is taken for a US ticker."""
    text = label(name)
    if _US_TICKER.fullmatch(text):
        return "USD"
    if listed := _LISTED.fullmatch(text.upper()):
        return _CURRENCIES.get(listed[1] or listed[2], "")
    coin = _COIN.fullmatch(text)
    return coin[1] if coin and coin[1] in {*_ENDINGS, "GBP"} else ""
