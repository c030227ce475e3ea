"""Results as tables and spreadsheets. Names stay text in them, whatever they start with."""

import io
from typing import Any

import pandas as pd

from mcesr_widgets.core.comparison import STRATEGIES
from mcesr_widgets.core.portfolio import Portfolio
from mcesr_widgets.widgets.scale import Units

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def figures_table(portfolios: dict[str, Portfolio], units: Units) -> pd.DataFrame:
    """The comparison table, with each column's unit in its name."""

    def scaled(value: float | None, factor: float) -> float:
        return float("nan") if value is None else value * factor

    rows = {
        name: {
            f"return ({units.label})": each.expected_return * units.rate,
            f"risk ({units.label})": each.risk * units.risk,
            "cross-efficiency (%)": scaled(each.cross_efficiency, 100),
            "lowest efficiency (%)": scaled(each.lowest_efficiency, 100),
            "gross exposure (%)": 100 * each.gross_exposure,
            f"tangent at ({units.label})": scaled(each.rate, units.rate),
            f"r_min ({units.label})": scaled(each.interval and each.interval[0], units.rate),
            f"r_max ({units.label})": scaled(each.interval and each.interval[1], units.rate),
        }
        for name, each in portfolios.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("portfolio")


def study_overview(results: pd.DataFrame) -> pd.DataFrame:
    """A study as text: a row for each case, with each strategy's Sharpe ratio, a year if possible."""

    def cell(row: Any) -> str:
        if pd.notna(row.problem) or pd.notna(row.ruined_on):
            return "–" if pd.notna(row.problem) else "ruined"
        yearly = row.periods_per_year if pd.notna(row.periods_per_year) else 1
        is_clear = row.sharpe_vs_equal_low > 0 or row.sharpe_vs_equal_high < 0
        return f"{row.sharpe_ratio * yearly**0.5:z.2f}{'*' * is_clear}"

    rows = []
    for case, group in results.groupby(["data", "window", "constraints"], sort=False):
        share = (group["windows_past_limit"] / group["windows"]).iloc[0]
        rows.append(
            [*case, *map(cell, group.itertuples()), f"{share:.0%}" if pd.notna(share) else "–"]
        )
    return pd.DataFrame(rows, columns=["Data", "Window", "Constraints", *STRATEGIES, "Past limit"])


def csv_text(table: pd.DataFrame) -> str:
    """CSV has no cell types, so a leading apostrophe is what keeps a spreadsheet from running a name."""

    def defused(name: Any) -> Any:
        return (
            f"'{name}"
            if isinstance(name, str) and name.lstrip(" ").startswith(_FORMULA_STARTS)
            else name
        )

    return table.rename(index=defused, columns=defused).to_csv(lineterminator="\n")


def csv_file(table: pd.DataFrame) -> bytes:
    # The byte-order mark is how Excel knows UTF-8.
    return csv_text(table).encode("utf-8-sig")


def xlsx_file(tables: dict[str, pd.DataFrame]) -> bytes:
    """A sheet for each table."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        bold, figure = (
            workbook.add_format({"bold": True}),
            workbook.add_format({"num_format": "0.0000"}),
        )
        for title, table in tables.items():
            sheet = workbook.add_worksheet(title)
            for column, name in enumerate([table.index.name, *table.columns]):
                sheet.write_string(0, column, str(name), bold)
                sheet.set_column(column, column, max(len(str(name)) + 2, 12 if column else 24))
            for row, (name, values) in enumerate(
                zip(table.index, table.to_numpy(), strict=True), 1
            ):
                sheet.write_string(row, 0, str(name))
                for column, value in enumerate(values.tolist(), 1):
                    if value == value:
                        sheet.write_number(row, column, value, figure)
            sheet.freeze_panes(1, 1)
    return file.getvalue()
