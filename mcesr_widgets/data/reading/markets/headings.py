"""What the heading of a market's column says: which figure it is, and for how long."""

import re

from mcesr_widgets.data.reading.cells import vocabulary
from mcesr_widgets.data.reading.options import MEAN, RISK, VARIANCE

# A figure that is neither a mean nor a risk, though its heading may have their words in it.
OTHER = "other"
BASIS_POINTS = re.compile(r"(?i)\bbps?\b|basis points")

# The first that is found decides, so that "Volatility of returns" is a risk.
_KINDS = (
    (MEAN, r"^(?:expected |equity )?risk premi\w+$"),
    (VARIANCE, r"(?:sigma|σ)(?: ?[ij])? ?(?:2|sq|squared)"),
    (
        OTHER,
        r"sharpe?|sortino|ratio|weights?|allocation|min(?:imum)?|max(?:imum)?|premium|contribution|"
        r"downside|semi|risk ?free|risk (?:adjusted|level|score|rating)|errors?|percentile|cumulative|"
        r"at risk|return risk|per unit|skew\w*|kurt\w*|beta|corr\w*|drawdown|rank|uncertainty|active|"
        r"residual|idiosyncratic|specific|\w*systematic",
    ),
    (
        RISK,
        r"st(?:andar)?d? ?dev\w*|deviations?|sd|std|s d|vols?|volatil\w+|risks?|sigma|σ[ij]?|"
        r"risiko|risque|riesgo|risco|rischio|risico|standardabweichung|"
        r"standaard(?:afwijking|deviatie)|standardavvikelse|spridning|ecart type|desviacion|"
        r"desvio|deviazione|\w*リスク|標準偏差|标准差|波动率",
    ),
    (VARIANCE, r"var|variances?|varianza?|variancia"),
    (
        MEAN,
        r"ret(?:urn)?s?|expret|means?|average|avg|e ?r[ij]?|mu|μ[ij]?|arith\w*|geom\w*|^forecasts?$|compound|"
        r"cagr|\w*rendite|erwartungswert|mittelwert|rendement|rentabilidad|retorno|rendim\w+|media|moyenne|"
        r"avkastning|^[er]$|^r ?[ij]$|\w*リターン|\w*収益率|\w*收益率",
    ),
    (
        OTHER,
        r"targets?|yield|alpha|duration|fees?|costs?|ter|count|n|no|total|sum|cap|price|value|share|"
        r"lower|upper|bounds?|current|policy|benchmark",
    ),
)
_PATTERNS = [(kind, re.compile(rf"\b(?:{words})\b")) for kind, words in _KINDS]
_PERIOD_WORDS = {
    1: r"annu|\banu[ae]|\bann\b|year|\byrs?\b|\bp\.? ?a\b|j[aä]hr|jaar|årlig",
    4: r"quarter|quartal|trimest",
    12: r"month|\bmens[aiu]|monat|maand|månad",
    52: r"week|w[oö]che|hebdo|seman",
    252: r"daily|\bday|t[aä]glich|quotidien|di[aá]ri[ao]|giornal|dagelijk",
}
# "36 months", "5Y monthly" and "from monthly data" say how a figure was estimated, and not what it is for.
_SAMPLE = re.compile(
    r"(?i)(?:\b[2-9]|\d\d)\d*\W?(?:month|week|day)s?\b|(?:from|based on|using) \w+ly\b|\w+ly (?:data|obs)|"
    r"\d\W?y(?:ea)?r?s?\W+(?:of )?\w+ly\b|correlations? of \w+ly\b"
)
# In a title, a period counts beside a word for the figures, or in brackets. "Fourth Quarter" is a date.
_FIGURES = r"(?:ret|mean|exp|avera|ris[kiq]|vol|co?var|[ck]ovar|var|st\w* ?dev|figure|stat|param|mom|rend)\w*"
_IN_A_TITLE = re.compile(
    rf"(?i)\w+(?= {_FIGURES})|\b{_FIGURES}(?: matrix)?\W+(?:are )?\w+|\b(?:per|a) \w+|\([^()\d]*\)|annuali\w+"
)
_POWER_OF_TEN = re.compile(
    r"(?i)(?:(?<![a-z])x|[\u00d7*]|times) ?10(?:(?:\^|\*\*)\(?-?(\d)|([0,]*)\b)"
)


def kind_of(heading: str) -> str | None:
    """MEAN, RISK, VARIANCE or OTHER; None for words that are not known."""
    words = _words(heading)
    return next((kind for kind, pattern in _PATTERNS if pattern.search(words)), None)


def is_expectation(heading: str) -> bool:
    """As the method needs it: arithmetic, or a forecast that is not called compound."""
    is_forecast = bool(re.search("expect|forecast", _words(heading)))
    return "arith" in _words(heading) or (is_forecast and not is_compound(heading))


def is_excess(heading: str) -> bool:
    return bool(re.search("excess|premi", _words(heading)))


def is_historical(heading: str) -> bool:
    return bool(
        re.search(r"(?i)histor|trailing|\bpast\b|reali[sz]ed|\b(?:19\d|20[01])\d\W+\d{4}", heading)
    )


def is_compound(heading: str) -> bool:
    return bool(re.search(r"\b(?:geom|compound|cagr)", _words(heading)))


def periods_in(text: str) -> list[int]:
    """The periods in a year of each frequency that is named, longest period first."""
    spaced = _SAMPLE.sub(" ", re.sub(r"(?i)\b12\W?months?", "year", _start(text)))
    return [count for count, words in _PERIOD_WORDS.items() if re.search(words, spaced, re.I)]


def periods_in_title(text: str) -> list[int]:
    return periods_in(" ; ".join(_IN_A_TITLE.findall(_SAMPLE.sub(" ", _start(text)))))


def stated_scale(title: str) -> float:
    """Small covariances are printed larger, whether that is called x 10^4 or x 10^-4."""
    if not (match := _POWER_OF_TEN.search(title)):
        return 1.0
    return float(10 ** (int(match[1]) if match[1] else 1 + match[2].count("0")))


def _start(text: str) -> str:
    """The patterns would be slow on a whole page."""
    return text[:2000].replace("_", " ")


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|[()\[\]]", " ", heading[:200])
    return vocabulary.plain(spaced)
