"""Tables of forecasts, market weights and scores, as people write them."""

import io

import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import mcesr_widgets as mw
from mcesr_widgets._messages import doubts_among
from mcesr_widgets.data.reading.by_asset.column import read_columns, read_market_weights
from mcesr_widgets.data.reading.by_asset.forecasts import read_forecasts
from mcesr_widgets.data.reading.formats.sources import Source

ASSETS = pd.Index(["US Stocks", "Bonds"])


def read(text):
    return read_forecasts(Source("Pasted text", text), ASSETS, 12)


def yearly(found):
    return [
        [1200 * float(own[a].removesuffix("/period")) for a in ASSETS]
        for own in found.forecasts.values()
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Asset,X,Y\nUS Stocks,7.2%,6%\nBonds,3.6%,-1.2%\n",
        "\tX\tY\nbonds\t3.6\t(1.2)\nus stocks\t7.2\t6\n",
        "Anlage;X;Y\nUS Stocks;7,2 %;6,0 %\nBonds;3,6 %;-1,2 %\n",
        "Firm,Bonds,US Stocks\nX,0.036,0.072\nY,-0.012,0.06\n",
        "Asset,X (monthly),Y (monthly)\nUS Stocks,0.6,0.5\nBonds,0.3,-0.1\n",
        "% per month,X,Y\nUS Stocks,0.6,0.5\nBonds,0.3,-0.1\n",
        "Asset,X (bp),Y (bp)\nUS Stocks,720,600\nBonds,360,-120\n",
        "Asset,2024,2025\nUS Stocks,7.2,6\nBonds,3.6,-1.2\n",
        ",Asset,X,Y\n0,US Stocks,7.2,6\n1,Bonds,3.6,-1.2\n",
        "Outlook 2026,,,\n,,,\nGroup,Asset,X,Y\nMacro,Inflation,2.5,2.1\nEquity,,,\n,US Stocks,7.2,6\n"
        "Debt,Bonds,3.6,-1.2\nSource: the firms,,,\n",
        ",X,,Y,\nAsset,Return,Volatility,Return,Volatility\nUS Stocks,7.2,16,6,17\nBonds,3.6,5,-1.2,6\n",
        "Asset,X,Y,σ,Average,Change vs 2025\nUS Stocks,7.2%*,6%,17%,6.6%,1%\nBonds,3.6%*,-1.2%,5%,1.2%,0%\n",
        "Expected return per month\nAsset,X,Y\nUS Stocks,0.6%,0.5%\nBonds,0.3%,-0.1%\n",
        "Assumptions (updated quarterly)\nAsset,X,Y\nUS Stocks,7.2,6\nBonds,3.6,-1.2\n",
        "Expected returns (quarterly update)\nAsset,X,Y\nUS Stocks,7.2,6\nBonds,3.6,-1.2\n",
        "Asset,No change,T. Rowe Price,Expense ratio,P/E\nUS Stocks,7.2,6,0.5,22\nBonds,3.6,-1.2,0.1,9\n",
        "US Stocks 7.2 6\nBonds 3.6 -1.2\n",
        "| Asset | X | Y |\n|---|---|---|\n| US Stocks | 7.2% | 6% |\n| Bonds | 3.6% | -1.2% |\n",
    ],
)
def test_forecasts_in_many_shapes(text):
    found = read(text)
    assert yearly(found) == [approx([7.2, 3.6]), approx([6, -1.2])]
    assert not doubts_among(found.notes)


def test_a_workbooks_hidden_percent_signs():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        sheet.write_column(0, 0, ["Asset", *ASSETS])
        sheet.write_column(0, 1, ["X (%)", 0.072, 0.036], percent)
    assert yearly(read(content.getvalue())) == [approx([7.2, 3.6])]


@pytest.mark.parametrize(
    "text",
    [
        "Asset,X,Y\nProbability,25%,75%\nUS Stocks,7,6\nBonds,3,4\n",
        "Wahrscheinlichkeit;25;75\nAsset;X;Y\nUS Stocks;7;6\nBonds;3;4\n",
        "Asset,X (25%),Y (75%)\nUS Stocks,7,6\nBonds,3,4\n",
        "Asset,Average,Price war\nUS Stocks,7,6\nBonds,3,4\nChance,25%,75%\n",
        "Asset,X (p=25),Y (75 prob)\nUS Stocks,7,6\nBonds,3,4\n",
        "Scenario,Probability,US Stocks,Bonds\nX,25,7,3\nY,75,6,4\n",
    ],
)
def test_a_line_of_chances(text):
    assert [*read(text).chances.values()] == [25, 75]
    assert yearly(read(text)) == [approx([7, 3]), approx([6, 4])]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Asset,X\nUS Equity,7\nBonds,3\n",
            "no figure for 'US Stocks'. No asset is called 'US Equity'",
        ),
        ("Asset,X,Y\nUS Stocks,7,n/a\nBonds,3,4\n", "'Y' has no figure for 'US Stocks'"),
        ("Asset,X\nUS Stocks,7\nBonds,3\nBonds,4\n", "'Bonds' has more than one line"),
        ("Asset,X,Y\nUS Stocks,7,5-7\nBonds,3,4\n", "has '5-7' under 'Y'"),
        (
            "Asset,X,Y\nUS Stocks,7,0.06\nBonds,3,0.04\n",
            "'X' seems to be in percent, and 'Y' in fractions",
        ),
        ("Asset,X\nUS Stocks,7%\nBonds,0.03\n", "'Bonds' lacks the percent sign"),
        ("Asset,X,X\nUS Stocks,7,6\nBonds,3,4\n", "More than one forecast is called 'X'"),
        ("Asset,X,Y\nUS Stocks,7%,4.2%-6.2%\nBonds,3%,1% to 2%\n", "has '4.2%-6.2%' under 'Y'"),
        ("Cumulative return (%),X\nUS Stocks,67\nBonds,33\n", "cumulative"),
        ("Asset,X\nGold,7\n", "No line names an asset"),
    ],
)
def test_a_bad_table_is_refused(text, words):
    with pytest.raises(mw.DataError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Asset,X\nUS Stocks,0.6%\nBonds,0.3%\n", "write 'per month'"),
        ("Asset,Geometric return\nUS Stocks,6%\nBonds,3%\n", "compound returns"),
        ("Asset,X,Y*\nUS Stocks,6%,3%\nBonds,3%,1%\n* Real returns\n", "of 'Y*' seem to be real"),
        ("Asset,X,Y\nUS Stocks,67,7\nBonds,3,4\n", "'US Stocks' has 67% a year under 'X'"),
        ("Asset,X,Y\nUS Stocks,6,7\nBonds,3,4\nTodennäköisyys,70,30\n", "call it 'Chance'"),
        ("Real returns,X\nUS Stocks,6%\nBonds,3%\n", "real returns"),
    ],
)
def test_a_doubtful_table_is_read_with_a_warning(text, words):
    assert words in " ".join(doubts_among(read(text).notes))


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("Name,Price,Market Cap\nBonds,98.1,350B\nUS Stocks,12.5,$1.2T\n", [1.2e12, 3.5e11]),
        ('US Stocks,"1,200,000"\nBonds,"350,000"\n', [1.2e6, 3.5e5]),
        ("US Stocks 60%\nBonds 40%\n", [60, 40]),
        ("Size\n1,1\n0,2\n", [1.1, 0.2]),
        ("Symbol,Market cap\nUS Stocks,3.1 trillion\nBonds,260 bn\n", [3.1e12, 2.6e11]),
        ("US Stocks,3.1T\nBonds,$260B\n", [3.1e12, 2.6e11]),
        ("US Stocks 3.1 trillion\nBonds 260 million\n", [3.1e12, 2.6e8]),
        ("No.,Name,Weight,Market cap\n1,US Stocks,75,300\n2,Bonds,25,100\n", [300, 100]),
    ],
)
def test_one_column(text, figures):
    column = read_market_weights(Source("Pasted text", text), ASSETS, ASSETS)
    assert [column.figures[asset] for asset in ASSETS] == approx(figures)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\n2\n3\n", "3 figures with no names"),
        (",E,S\nUS Stocks,1,2\nBonds,3,4\n", "'E' and 'S'"),
        ("Aktie;Marktwert\nUS Stocks;3.100\nBonds;260\n", "'3.100' can be read in two ways"),
        ("US Stocks,3.1 Bio.\nBonds,260 Mrd.\n", "has '3.1 Bio.'"),
        ("US Stocks 3.1 Bio.\nBonds 260 Mrd.\n", "has '3.1 Bio.'"),
        ("Name,Cap ($B)\nUS Stocks,3.1T\nBonds,260\n", "Only some figures have a unit"),
        ("Name,Price\nUS Stocks,31\nBonds,26\n", "'Price' heads no weights"),
        ("Name,Rating\nUS Stocks,AA\nBonds,BBB\n", "'Bonds' has 'BBB'"),
    ],
)
def test_an_unclear_column_is_refused(text, words):
    with pytest.raises(mw.DataError, match=words):
        read_market_weights(Source("Pasted text", text), ASSETS, ASSETS)


def test_each_whole_column_of_a_screener_is_a_score():
    text = "No.,Ticker,As of,Yield,Beta,P/E\n1,Bonds,1/12/2026,4.1%,0.1,-\n2,US Stocks,1/12/2026,1.2%,1,22\n"
    columns = read_columns(Source("Pasted text", text), ASSETS, ASSETS)
    assert {each.heading: each.figures["Bonds"] for each in columns} == {"Yield": 4.1, "Beta": 0.1}
    assert "Left out 'P/E'" in columns[0].notes[0]


def test_a_scenario_called_average_and_shocks_in_headings():
    assert len(read("Asset,Good,Average,Poor\nUS Stocks,10,7,4\nBonds,3,4,5\n").forecasts) == 3
    assert read("Asset,Equity -40%,Equity +60%\nUS Stocks,7,6\nBonds,3,4\n").chances is None
    short = read("Asset,X,Y\nUS Stocks,7,6\nBonds,3,4\nChance,25%,65%\n")
    assert "sum to 90%" in doubts_among(short.notes)[0]
