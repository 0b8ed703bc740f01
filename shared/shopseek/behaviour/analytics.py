"""The search report."""

import csv
import io
from typing import Literal

from .replies import DayFigures, QueryFigures, SearchReport

ReportTable = Literal["days", "top_queries", "zero_result_queries", "no_click_queries"]


def as_csv(report: SearchReport, table: ReportTable) -> str:
    """With a byte order mark for Excel, and an apostrophe before any query that a spreadsheet would run."""
    columns = list(dict.fromkeys(["day", *DayFigures.model_fields]) if table == "days" else QueryFigures.model_fields)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    writer.writerows([_inert(getattr(row, column)) for column in columns] for row in getattr(report, table))
    return "\ufeff" + text.getvalue()


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell
