"""Holdings and prices, plain or as brokers export them. All the files are made up."""

import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcesr_widgets as mw
from mcesr_widgets.data.reading.formats.sources import Source
from mcesr_widgets.data.reading.lists.reader import ListReading, typed_percentages

HELD = {"ALD": 1200, "BIR": 7.5}
EXPORTS = {
    "two columns": "ALD,1200\nBIR,7.5",
    "a paste": "Ticker\tShares\nALD\t1,200\nBIR\t7.5",
    "typed": "ALD 1,200\nBIR = 7.5 shares",
    "typed with colons": "ALD: 1,200\nBIR: 7.5\n",
    "lined up": "Symbol   Price   Qty\nALD      10.50   1200\nBIR      99      7.5",
    "decimal commas": "Fonds;Anteile\nALD;1.200\nBIR;7,500\nGesamt;1.207,5",
    "a third column": "Ticker,Shares,Price\nALD,1200,152.5\nBIR,7.5,860",
    "shares last": "Name,Avg. cost,Share price,Value,% of account,Number of shares\n"
    "ALD,9,10,12000,94%,1200\nBIR,90,100,750,6%,7.5",
    "accounts": "Account,Symbol,Description,Quantity,Last Price,Value,Type\n"
    "11,SWEEP**,MONEY MARKET,,,$31.00,Cash\n11,ALD,Alder,1000,$2.00,$2000.00,Cash\n"
    "12,ALD,Alder,200,$2.00,$400.00,Cash\n12,BIR,Birch,7.5,$8.00,$60.00,Cash\n\n"
    '"For information, and not advice."',
    "a table for each account": "Positions as of 05/26/2024\n\nFirst\nSymbol,Qty (Quantity),Price\n"
    'ALD,"1,200",$2.00\nCash & Cash Investments,--,--\nAccount Total,"1,200",--\n\n'
    "Second\nSymbol,Qty (Quantity),Price\nBIR,7.5,$8.00",
    "then trades": "Symbol,Shares,Share Price\nALD,1200,2\n\nBIR,7.5,8\n\n\n"
    "Trade Date,Transaction Type,Symbol,Shares,Share Price\n02/12/2024,Buy,ALD,5,2",
    "a statement with lots": "Statement,Header,Field Name,Field Value\nStatement,Data,Year,2024\n"
    "Performance,Header,Symbol,Prior Quantity,Current Quantity\nPerformance,Data,ALD,1,1200\n"
    "Open Positions,Header,Level,Symbol,Quantity,Close Price\nOpen Positions,Data,Summary,ALD,1200,2\n"
    "Open Positions,Data,Lot,ALD,1200,2\nOpen Positions,Data,Summary,BIR,7.5,8",
    "Dutch": 'Product,Symbool/ISIN,Aantal,Slotkoers\nCASH & CASH FUND (EUR),,,\nAlder,ALD,1200,"2,10"\n'
    'Birch,BIR,"7,5","8,00"',
    "cash with a count": "Symbol,Quantity,Price\nALD,1200,2\nUSD,310.55,1\nBIR,7.5,8\n,1207.5,",
    "a term of tax": "Symbol,Quantity,Holding Period\nALD,1000,Long\nALD,200,Short\nBIR,7.5,Short",
    "side by side": "Ticker,Shares,,Ticker,Shares\nALD,1200,,BIR,7.5",
    "then sold ones": "Holdings\nTicker,Shares,Price\nALD,1200,2\nBIR,7.5,8\n\n"
    "Sold positions\nTicker,Shares,Price\nELM,5,4",
    "an amount of shares": "Symbol,Amount,Closing,Value in EUR\nALD,1200,2,2400\nBIR,7.5,8,60",
    "sold, below": "Ticker,Shares\nALD,1200\nBIR,7.5\n,\nSold,\nELM,5",
    "sold, by status": "Ticker,Shares,Status\nALD,1200,Open\nELM,5,Closed\nBIR,7.5,Open",
    "sold, by a yes": "Ticker,Shares,Sold?\nALD,1200,No\nELM,5,Yes\nBIR,7.5,",
    "closed-end funds": "Stocks\nTicker,Shares\nALD,1200\n\nClosed-End Funds\nTicker,Shares\nBIR,7.5",
    "advice": "Ticker,Shares,Action\nALD,1000,Sell\nALD,200,Hold\nBIR,7.5,Buy",
    "subtotals": "Ticker,Account,Shares\nALD,ISA,1000\nALD,SIPP,200\nALD,Total,1200\nBIR,ISA,7.5",
    "as pandas prints it": "  ticker  shares  price\n0    ALD    1200    2.5\n1    BIR     7.5    8.0",
    "a printed Series": "ALD    1200.0\nBIR       7.5\nName: shares, dtype: float64",
    "a tibble": "# A tibble: 2 x 2\n  ticker shares\n  <chr>   <dbl>\n1 ALD      1200\n2 BIR       7.5",
    "Markdown": "| Ticker | Shares |\n|---|---:|\n| ALD | 1200 |\n| BIR | 7.5 |",
    "along a row": "ALD,BIR\n1200,7.5",
    "a Series": pd.Series(HELD),
    "a frame": pd.DataFrame({"Cost": [1.5, 2], "Units": HELD.values(), "Ticker": list(HELD)}),
}


def notes(held):
    return " ".join(held.attrs["notes"])


@pytest.mark.parametrize("form", EXPORTS)
def test_each_form_gives_the_same_shares(form):
    assert mw.load_holdings(EXPORTS[form]).to_dict() == HELD


def test_what_was_used_and_left_out_is_said():
    held = mw.load_holdings(EXPORTS["accounts"])
    assert (held.index.name, held.name) == ("Symbol", "Quantity")
    assert "'Quantity' for the numbers of shares" in notes(held)
    assert "Added up the lines of 'ALD'" in notes(held)
    assert "'SWEEP** $31.00'" in notes(held)
    assert "other tables" in notes(mw.load_holdings(EXPORTS["then trades"]))
    assert "1 line of single purchases" in notes(mw.load_holdings(EXPORTS["a statement with lots"]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ALD,40,152.5\nBIR,12,860", "more than one figure"),
        ("ALD  40  52.50\nBIR  12  8.25", "more than one figure"),
        ("ALD 40 52.50\nBIR 12 8.25", "more than one figure"),
        ("Symbol,Shares\nALD,1,200\nBIR,7", "Line 2 has 3 cells"),
        ("Symbol,Shares,Price\nALD,1,200,5.5\nBIR,7,8", "Line 2 has 4 cells"),
        ("Symbol,Amount,Price,Value\nALD,2400,2,2500", "No heading says"),
        ("Ticker,Qty bought,Qty sold,Balance\nALD,20,8,12", "No heading says"),
        ("Ticker,Quantity free,Quantity pledged\nALD,20,8", "More than one column"),
        ("Ticker,Shares,Sell date\nALD,12,\nBIR,5,2025-06-01", "were sold"),
        (
            "Month,Ticker,Shares\nOct 2025,A,1\nOct 2025,B,4\nNov 2025,A,2\nNov 2025,B,4",
            "several dates",
        ),
        ("Symbol,Quantity,Price,Currency\nALD,12,230,USD\nALD,100,33,CAD", "different listings"),
        ("Symbol,Market Value\nALD,7250\nBIR,2750", "heads amounts of money"),
        ("Symbol,Position (EUR)\nALD,7250\nBIR,2750", "heads amounts of money"),
        ("Symbol,Weight\nALD,60\nBIR,40", "heads percentages"),
        ("Symbol,Shares\nALD,$7250\nBIR,5", "which is money"),
        ("ALD 60%\nBIR 40 %", "which is a percentage"),
        ("Symbol,Foo,Bar\nALD,1,2\nBIR,3,4", "No heading says.*'Foo' and 'Bar'"),
        ("Symbol,Quantity free,Quantity pledged\nALD,1,2", "More than one column"),
        ("ALD;14,382\nBIR;6", "two ways.*decimal"),
        ("ALD\t2.000\nBIR\t6", "two ways"),
        ("Alder 1,200\n", "two ways"),
        ("Symbol,Shares\nALD,ten\nBIR,5", "Line 2, 'ALD ten', has no number"),
        ("ALD,5\nBIR\nCED,4", "Line 2"),
        ("ALD,5\nALD,4", "more than one line"),
        (
            "Date,Action,Symbol,Quantity\n2024-01-02,Buy,ALD,5\n2024-02-01,Sell,ALD,2",
            "list of trades",
        ),
        (
            "Date,Symbol,Shares\n2024-01-31,ALD,5\n2024-01-31,BIR,2\n2024-02-29,ALD,5\n2024-02-29,BIR,3",
            "several dates",
        ),
        (
            "As of 2024-01-31\nSymbol,Shares\nALD,5\n\nAs of 2024-02-29\nSymbol,Shares\nALD,6",
            "More than one table",
        ),
        ("Nothing\nhere", "No line has a name and a number"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(mw.DataError, match=cause):
        mw.load_holdings(text)


@pytest.mark.parametrize(
    ("text", "options", "shares"),
    [
        ("ALD,40,152.5\nBIR,12,860", {"columns": {2: "shares"}}, [40, 12]),
        ("Symbol,Foo,Bar\nALD,1,2\nBIR,3,4", {"columns": {"bar": "shares"}}, [2, 4]),
        ("Symbol,Amount\nALD,1\nBIR,3", {"columns": {"Amount": "shares"}}, [1, 3]),
        ("ALD;14,382\nBIR;6", {"decimal": ","}, [14.382, 6]),
        ("Symbol,Side,Quantity\nALD,Long,5\nBIR,Short,2", {}, [5, -2]),
        ("7203,100\n6758,200", {}, [100, 200]),
        ("Symbol,Quantity,Price\nCASH,5,60.1\nTotal Stock Market,2,9", {}, [5, 2]),
    ],
)
def test_the_user_can_choose(text, options, shares):
    assert mw.load_holdings(text, **options).tolist() == shares


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Foo\nALD,5\nBIR,2",
        "ALD,0.6\nBIR,0.4",
        "ALD,#REF!\nBIR,4",
        "Symbol,Units,Value\nALD,,250\nBIR,4,80",
        'Symbol,Units\nALD,"3,381"',
        "ALD\t14,382\nBIR\t6",
    ],
)
def test_a_likely_slip_warns(text):
    with pytest.warns(mw.DataWarning) as caught:
        held = mw.load_holdings(text)
    assert str(caught[0].message) in held.attrs["notes"]


def test_a_workbook_with_a_sheet_for_each_account():
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as book:
        for sheet, shares in (("Mine", [1000, 7.5]), ("Pension", [200, 0])):
            table = pd.DataFrame({"Symbol": list(HELD), "Shares": shares})
            table.to_excel(book, sheet_name=sheet, startrow=2, index=False)
    with pytest.raises(mw.DataError, match=r"Mine.*Pension.*'all'"):
        mw.load_holdings(file.getvalue())
    assert mw.load_holdings(file.getvalue(), table="all").to_dict() == HELD
    assert mw.load_holdings(file.getvalue(), table="pension")["ALD"] == 200


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("S&P 500 1,200", 1200),
        ("s&p 500;1.200,5", 1200.5),
        ('"S&P 500","$2,500.75"', 2500.75),
        ("S&P 500=2,5", 2.5),
        ("S&P 500,200", 200),
    ],
)
def test_known_names_settle_a_typed_line(line, value):
    reading = ListReading(Source("Typed", line), "money", assets=["S&P", "S&P 500"])
    assert reading.figures().to_dict() == {"S&P 500": value}


def test_percentages_take_the_same_way():
    assets = pd.Index(["US stocks", 7203])
    assert typed_percentages("us stocks, 62,5 %\n7203\t37.5", assets) == {
        "US stocks": 62.5,
        7203: 37.5,
    }
    with pytest.raises(mw.DataError, match="no asset 'Gold'"):
        typed_percentages("Gold 5", assets)


@given(
    shares=st.lists(st.integers(1, 10**8), min_size=1, max_size=4),
    order=st.permutations(["Symbol", "Description", "Quantity", "Price", "Value", "Cost basis"]),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("|", "."), (",", ",")]),
    title=st.sampled_from(["", "My account 123\n\n", "Created,2024\n"]),
)
def test_any_order_of_columns_and_any_marks(shares, order, style, title):
    counts = pd.Series(shares, [f"T{i}" for i in range(len(shares))]) / 1000
    table = pd.DataFrame(
        {"Symbol": counts.index, "Description": "Fund 500, class A", "Quantity": counts}
    )
    table = table.assign(Price=12.25, Value=12.25 * counts, **{"Cost basis": 99})
    text = title + table[order].to_csv(sep=style[0], decimal=style[1], index=False)
    assert mw.load_holdings(text).to_dict() == counts.to_dict()


@pytest.mark.parametrize("last", ["Side\nALD,12,Long\nBIR,4,Short", "Value\nALD,12,24\nBIR,4,-32"])
def test_a_short_position_is_below_zero(last):
    held = mw.load_holdings(f"Symbol,Quantity,{last}")
    assert held.to_dict() == {"ALD": 12, "BIR": -4}
    assert "'BIR' as below zero" in notes(held)


def test_trades_are_netted_only_on_request_and_only_if_they_are_whole():
    trades = "Ticker,B/S,Qty\nALD,B,20\nALD,S,8\nBIR,B,4"
    with pytest.raises(mw.DataError, match=r"list of trades.*table to 1"):
        mw.load_holdings(trades)
    with pytest.warns(mw.DataWarning, match="list of trades"):
        assert mw.load_holdings(trades, table=1).to_dict() == {"ALD": 12, "BIR": 4}
    with pytest.raises(mw.DataError, match="More was sold of 'ELM'"):
        mw.load_holdings(trades + "\nELM,S,3", table=1)
    with pytest.raises(mw.DataError, match="'Dividend', which is no purchase"):
        mw.load_holdings("Action,Ticker,Qty\nBuy,ALD,9\nSell,ALD,2\nDividend,ALD,7", table=1)
    assert mw.load_holdings(trades, columns={"B/S": "ignored"}).to_dict() == {"ALD": 28, "BIR": 4}


def test_an_option_is_not_added_to_its_share():
    held = mw.load_holdings("Symbol,Type,Quantity\nALD,Stock,100\nALD,Option,2")
    assert held.to_dict() == {"ALD": 100, "ALD option": 2}


def two_tables(first, second):
    return f"{first}\nTicker,Shares\nALD,10\n\n{second}\nTicker,Shares\nALD,3\nBIR,4"


@pytest.mark.parametrize(
    "titles",
    [("Now", "Target"), ("IRA", "All accounts"), ("Q4 2024", "Q1 2025"), ("March", "April")],
)
def test_two_views_of_the_same_money_are_not_added_up(titles):
    with pytest.raises(mw.DataError, match="More than one table"):
        mw.load_holdings(two_tables(*titles))
    held = mw.load_holdings(two_tables(*titles), table=1)
    assert held.to_dict() == {"ALD": 10}
    assert f"Left out '{titles[1]}'" not in notes(held)


def test_tables_add_up_as_their_titles_say():
    assert mw.load_holdings(two_tables("IRA", "Taxable")).to_dict() == {"ALD": 13, "BIR": 4}
    both_sides = two_tables("Long positions", "Short positions")
    assert mw.load_holdings(both_sides).to_dict() == {"ALD": 7, "BIR": -4}
    with pytest.warns(mw.DataWarning, match="If they are not separate accounts"):
        mw.load_holdings(two_tables("Mine", "Other"))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Ticker,Shares\nALD,12\nSUM,500", "not the sum"),
        ("Ticker,Position\nALD,2676.24\nBIR,8640.00", "look like money"),
    ],
)
def test_what_may_be_misread_is_doubted(text, doubt):
    with pytest.warns(mw.DataWarning, match=doubt):
        mw.load_holdings(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A 50\nB 40\nCash 10", "Cash is no asset"),
        ("A,50\nB,", "'B' has no number"),
        ("A 50\nB n/a", "'B' has no"),
    ],
)
def test_no_typed_percentage_is_dropped(text, cause):
    with pytest.raises(mw.DataError, match=cause):
        typed_percentages(text, pd.Index(["A", "B"]))


def test_a_title_may_have_the_year_first_between_slashes():
    held = mw.load_holdings(
        '"Positions as of 01:23 PM ET, 2026/11/30"\nSymbol,Quantity,Price\nKO,4,61.50\n'
    )
    assert held.attrs["quotes"]["KO"].date == "2026-11-30"
