"""Real downloads, each with no options."""

import json

import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.support import shared


def test_every_sample_reads_as_expected(subtests):
    for name, expected in json.loads(
        shared("expected_readings.json").read_text(encoding="utf-8")
    ).items():
        with subtests.test(name):
            data = mw.load(shared(name))
            if "observations" in expected:
                assert data.risk_free.count() == expected["observations"]
                assert data.risk_free.mean() * data.periods_per_year == approx(
                    expected["mean_annual_rate"]
                )
                continue
            assert data.returns.shape == (expected["n_returns"], expected["n_assets"])
            assert data.periods_per_year == {"daily": 252, "monthly": 12}[expected["frequency"]]
            assert expected["first_asset"] in (None, data.returns.columns[0])
            assert data.returns.iloc[:, 0].mean() == approx(expected["first_asset_mean"], abs=1e-12)


def test_french_factors_give_the_bill_to_the_industries(industries):
    factors = shared("french/F-F_Research_Data_Factors_202510_CSV.zip")
    assert list(mw.load(factors).returns) == ["Mkt-RF", "SMB", "HML"]
    data = mw.load(shared("french/10_Industry_Portfolios_201807.CSV"), risk_free=factors)
    assert data.risk_free["1949":"2016"].mean() == approx(
        industries.risk_free[:"2016"].mean(), rel=1e-3
    )


def test_fred_agrees_with_frenchs_bill(industries):
    data = mw.load(industries.returns.loc["2000":], risk_free=shared("user_files/fred_DTB3.csv"))
    assert (data.risk_free - industries.risk_free["2000":]).abs().mean() < 2e-4, (
        "three-month against one-month bills"
    )


def test_the_bill_among_the_managers_is_pointed_out():
    notes = " ".join(mw.load(shared("user_files/late_listed_managers.csv")).notes)
    assert "'US 3m TR' has almost no risk" in notes
    assert "first return of 'HAM6'" in notes


@pytest.mark.parametrize(("table", "first"), [("Equal Weighted Returns -- Monthly", 12), (3, 1)])
def test_frenchs_other_tables(table, first):
    for name in ("10_Industry_Portfolios_201807.CSV", "10_Industry_Portfolios_202511.txt"):
        data = mw.load(shared(f"french/{name}"), table=table)
        assert (data.periods_per_year, data.returns.shape[1]) == (first, 10)


def test_table_5():
    data = mw.load(shared("paper/10_industry_vw_monthly_201412.csv")).select(start=1963, end=2012)
    assert len(data.returns) == 600
    assert (100 * data.describe().loc["Durbl"]).round(2).tolist() == [0.86, 6.36, -32.63, 42.62]
