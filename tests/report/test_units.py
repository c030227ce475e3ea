"""The digits and units of single figures."""

import pytest

from mcesr_widgets.report.units import Units, number, share, shown


@pytest.mark.parametrize(
    ("periods", "per_year", "rate", "risk"),
    [
        (252, True, "25.20% a year", "31.75% a year"),
        (52, True, "5.20% a year", "14.42% a year"),
        (4, True, "0.40% a year", "4.00% a year"),
        (252, False, "0.1000% a day", "2.00% a day"),
        (52, False, "0.100% a week", "2.00% a week"),
        (None, True, "0.1000% a period", "2.00% a period"),
    ],
)
def test_a_return_grows_with_time_and_a_risk_with_its_square_root(periods, per_year, rate, risk):
    units = Units.of(periods, per_year)
    assert (units.rate_text(0.001), units.risk_text(0.02)) == (rate, risk)


def test_a_limit_is_rounded_down():
    assert Units.of(12).limit_percent(0.06789 / 12) == "6.78%"
    assert Units.of(12).limit_percent(-0.01231 / 12) == "−1.24%"


def test_signs_and_missing_figures():
    values = -1234.567, -0.001, float("nan"), None
    assert [number(value, 2) for value in values] == ["−1,234.57", "0.00", "–", "–"]
    assert [share(0.1234), share(None)] == ["12.3%", "–"]
    assert [shown(12.5), shown(0.07, 100), shown(None)] == ["12.5", "7", ""]
