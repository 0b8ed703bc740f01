"""Files to products: each row becomes a record, variants are merged, and every product is validated and staged."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from ..errors import InvalidInput
from ..files import Ambiguous, DataFile, ReadOptions, Row, UnreadableFile, column_key
from ..model.product import Product
from .columns import checked_mapping, is_known
from .ids import base_id, with_ids
from .layout import Layout, as_product
from .platforms.generic import GENERIC
from .record import Record, Skipped
from .report import FileReport, ImportReport
from .staging import Stage, scratch_stage


class Reading:
    """The products of some files, and the report on them so far."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self.report = ImportReport()
        self.spared: set[str] = set()  # ids that bad rows may refer to, which `replace` must not delete
        self.unidentified: str | None = None  # file and line of the first bad row with no id
        self._accepted = 0

    def products(self) -> Iterator[Product]:
        return self._stage.products()

    def source_of(self, id: str) -> int:
        """The index of the file that this product came from."""
        return self._stage.source_of(id)

    def read(self, file: DataFile, mapping: Mapping[str, str]) -> None:
        name, layout = file.path.name, Layout(file.notation, mapping)
        accepted, listed, rows = self._accepted, len(self.report.bad_rows), 0
        for row in file:
            rows += 1
            try:
                self._take(name, row, layout, as_it_is=not mapping)
            except Ambiguous as error:
                raise Ambiguous(f"line {row.line}: {error.message}", name) from None
            except ValueError as error:
                self._reject(name, row.line, str(error), layout.ids(row))
        platform = layout.platform or GENERIC
        for group, records in self._stage.take_groups():
            for folded in platform.fold(group, records):
                if isinstance(folded, Skipped):
                    self._reject(name, folded.record.line, folded.cause, {group, group.removeprefix("id:")})
                else:
                    self._finish(name, folded)
        for base, colliding in self._stage.take_without_ids():
            for record in with_ids(base, colliding):
                self._finish(name, record)
        self.report.bad_rows[listed:] = sorted(self.report.bad_rows[listed:], key=lambda bad: bad.line)
        if self._accepted == accepted:
            raise UnreadableFile(self._empty_import_message(layout, listed), name)
        summary = FileReport(name=name, platform=platform.name, rows=rows, columns=layout.columns, notes=file.notes)
        self.report.files.append(summary)

    def _take(self, file: str, row: Row, layout: Layout, *, as_it_is: bool) -> None:
        if row.problem:
            raise ValueError(row.problem)
        if as_it_is and (product := as_product(row)):
            self._accept(file, row.line, product)
        elif (record := layout.record(row)).group:
            self._stage.hold(record.group, record)
        else:
            self._finish(file, record)

    def _finish(self, file: str, record: Record) -> None:
        own = record.fields.get("id")
        ids = {own, record.group or own} if own else set()
        if not record.fields.get("name"):
            self._reject(file, record.line, "the product has no name", ids)
        elif not own:
            self._stage.hold_without_id(base_id(record), record)
        else:
            try:
                self._accept(file, record.line, Product.model_validate(record.fields))
            except ValidationError as error:
                self._reject(file, record.line, str(InvalidInput.first_of(error.errors())), ids)

    def _accept(self, file: str, line: int, product: Product) -> None:
        self._accepted += 1
        if earlier := self._stage.add(product, file, line, len(self.report.files)):
            where = f"line {line}" if earlier[0] == file else f"{file} line {line}"
            self.report.reject(*earlier, f"duplicate id {product.id!r}: {where} has it too, and is the one kept")
        else:
            self.report.products += 1

    def _reject(self, file: str, line: int, cause: str, ids: set[str]) -> None:
        self.report.reject(file, line, cause)
        self.spared |= ids
        if not ids:
            self.unidentified = self.unidentified or f"{file} line {line}"

    def _empty_import_message(self, layout: Layout, listed: int) -> str:
        if layout.columns and "name" not in layout.columns.values():
            columns = ", ".join(repr(column[:40]) for column in list(layout.columns)[:20])
            return f"no column holds the product name; pass --map COLUMN=name for one of {columns}"
        causes = [f"\n  line {bad.line}: {bad.cause}" for bad in self.report.bad_rows[listed : listed + 10]]
        return "no row could be imported" + "".join(causes) if causes else "the file holds no products"


@contextmanager
def read_products(
    paths: Sequence[Path],
    *,
    mapping: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    progress: Callable[[int], object] | None = None,
) -> Iterator[Reading]:
    """Reads every file to its end before it yields. `mapping` is column to field; `progress` is given bytes read."""
    fields = checked_mapping(mapping or {})

    def known(name: str) -> bool:
        return column_key(name) in fields or is_known(name)

    with scratch_stage() as stage:
        reading = Reading(stage)
        for path in paths:
            reading.read(DataFile(path, known=known, records=("product",), options=options, progress=progress), fields)
        met = {column_key(column) for summary in reading.report.files for column in summary.columns}
        if missing := sorted(fields.keys() - met):
            raise InvalidInput(f"no file has a column named {missing[0]!r}", "map")
        yield reading
