"""Graded judgments, from a file with the columns `query`, `product_id` and `grade`."""

from pathlib import Path

from ..errors import InvalidInput
from ..files import DataFile, ReadOptions, Row, column_key
from ..limits import QUERY_CHARACTERS
from ..text.folding import fold

Judgments = dict[str, dict[str, float]]  # query: product id: grade, where 0 is irrelevant

_COLUMNS = {column_key(name): name for name in ("query", "product_id", "grade")}


def read_judgments(path: Path, options: ReadOptions | None = None) -> Judgments:
    """A pair judged twice gets its mean grade. One bad row rejects the file, since skipping it would skew metrics."""
    file = DataFile(path, known=lambda name: column_key(name) in _COLUMNS, options=options)
    grades: dict[str, dict[str, list[float]]] = {}
    spellings: dict[str, str] = {}
    for row in file:
        try:
            query, product_id, grade = _judgment(file, row)
        except (InvalidInput, ValueError) as error:
            raise InvalidInput(f"line {row.line}: {error}", path.name) from None
        query = spellings.setdefault(" ".join(fold(query).split()), query)  # "Laptop" and "laptop" are one search
        grades.setdefault(query, {}).setdefault(product_id, []).append(grade)
    judgments = {q: {id: sum(given) / len(given) for id, given in by_id.items()} for q, by_id in grades.items()}
    if not (useful := {query: by_id for query, by_id in judgments.items() if any(by_id.values())}):
        raise InvalidInput("no query has a product graded above 0", path.name)
    return useful


def _judgment(file: DataFile, row: Row) -> tuple[str, str, float]:
    if row.problem:
        raise InvalidInput(row.problem)
    columns = {_COLUMNS[key]: column for column in row.values if (key := column_key(column)) in _COLUMNS}
    cells = {name: row.values[column] for name, column in columns.items()}
    for name in _COLUMNS.values():
        if cells.get(name) is None or not str(cells[name]).strip():
            raise InvalidInput(f"has no `{name}`; the columns must be query, product_id and grade")
    query, grade = str(cells["query"]).strip(), file.notation.number(cells["grade"], columns["grade"])
    if grade is None or not 0 <= grade <= 1000:
        raise InvalidInput(f"the grade {cells['grade']!r} is not a number from 0 to 1,000")
    if len(query) > QUERY_CHARACTERS:
        raise InvalidInput(f"the query is over {QUERY_CHARACTERS} characters")
    return query, str(cells["product_id"]).strip(), float(grade)
