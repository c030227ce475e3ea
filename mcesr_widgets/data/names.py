"""Finding an asset under another spelling of its name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from mcesr_widgets._text import label

_MARKS = re.compile(r"[\s._,/'’-]+")
_LONGEST_TICKER = 5
# Stooq calls XOM "xom.us", and its daily file "xom_us_d". Another country's listing is another asset.
_US_LISTING = re.compile(r"[._]us(_[dwmqy])?$")


def matched(names: Iterable[Any], assets: Iterable[Any]) -> dict[Any, Any]:
    """The asset that each name stands for, where there is just one.

    Failing the name itself, they may differ in case and spaces; and then in punctuation, as BRK.B and
    BRK-B do. An asset that is found in one spelling is not given to a looser one.
    """
    open_names, open_assets = list(dict.fromkeys(names)), list(dict.fromkeys(assets))
    found: dict[Any, Any] = {}
    for key in (_itself, _folded, _letters, _ticker):
        keys = [*map(key, open_assets)]
        counts = Counter(keys)
        by_key = {k: asset for k, asset in zip(keys, open_assets, strict=True) if counts[k] == 1}
        found |= {name: by_key[k] for name in open_names if (k := key(name)) != "" and k in by_key}
        if not (open_names := [name for name in open_names if name not in found]):
            break
        taken = set(found.values())
        open_assets = [asset for asset in open_assets if asset not in taken]
    return found


def _itself(name: Any) -> Any:
    return name


def _folded(name: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", label(name)).casefold().split())


def _letters(name: Any) -> str:
    """A ticker keeps the place of its mark, since BF.B is not BFB."""
    text = _folded(name).strip("*†.")
    bare = _MARKS.sub("", text)
    return bare if len(bare) > _LONGEST_TICKER else _MARKS.sub("-", text)


def _ticker(name: Any) -> str:
    return _letters(_US_LISTING.sub("", _folded(name)))


def with_keys(values: Mapping[Any, Any], names: Mapping[Any, Any]) -> dict[Any, Any]:
    """A mapping by asset, with some assets under new names."""
    return {names.get(asset, asset): each for asset, each in values.items()}
