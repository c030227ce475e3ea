"""The windows that suit a history."""

from mcesr_widgets._messages import Caveat, Message, Option
from mcesr_widgets._text import counted
from mcesr_widgets._units import period_name
from mcesr_widgets.data.dataset import Dataset
from mcesr_widgets.study.span import LEAST_PERIODS, Span

AUTO = "auto"
_YEARS, _TEST_YEARS = 5, 3
# Periods. Five yearly returns estimate nothing.
_USUAL_LEAST, _LEAST = 20, 12


def suited_window(data: Dataset) -> int:
    """Five years, if that leaves enough to test on; or else half of the history, in whole years."""
    year, dates = _year(data), len(data.returns)
    usual = max(_YEARS * year, _USUAL_LEAST)
    if _leaves_enough(data, usual):
        return usual
    half = dates // 2
    return max(min(usual, half - half % year if half >= 2 * year else half), 2)


def suited_windows(data: Dataset) -> tuple[int, ...]:
    """That window and twice it; or else half of it, if that has more dates than there are assets."""
    window = suited_window(data)
    if _leaves_enough(data, 2 * window):
        return window, 2 * window
    return (
        (window // 2, window)
        if window // 2 >= max(_LEAST, data.returns.shape[1] + 1)
        else (window,)
    )


def window_notes(data: Dataset, window: int, span: Span, option: str) -> list[str]:
    """Where the window does not suit the data. `option` names what set it."""
    suited, period = suited_window(data), period_name(data.periods_per_year)
    remedy = (f" For {counted(suited, period)}, set ", Option(option, AUTO), ".")
    if window < min(suited, data.periods_per_year or 0):
        words = f"A window of {counted(window, period)} is under a year, which says little about a mean."
        return [Caveat(words, *remedy, kind="short window")]
    if span.is_too_short and suited < window:
        return [
            Message("A shorter window would leave more to test on.", *remedy, kind="long window")
        ]
    return []


def _year(data: Dataset) -> int:
    """Rows of unknown frequency are treated as months."""
    return max(round(data.periods_per_year or 12), 1)


def _leaves_enough(data: Dataset, window: int) -> bool:
    return len(data.returns) - window >= max(_TEST_YEARS * _year(data), LEAST_PERIODS)
