"""What an import did, for the command line to print and for jobs to store."""

from pydantic import BaseModel, Field

from ..catalog.albums import PictureReport

BAD_ROWS_LISTED = 1_000


class BadRow(BaseModel):
    file: str
    line: int
    cause: str

    def __str__(self) -> str:
        return f"{self.file} line {self.line}: {self.cause}"


class FileReport(BaseModel):
    name: str
    platform: str = "generic"
    rows: int = 0
    columns: dict[str, str] = {}  # each column's field, or `ignore`; empty for a file in Shopseek's own shape
    notes: list[str] = []


class ImportReport(BaseModel):
    products: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    dry_run: bool = False
    files: list[FileReport] = []
    bad_row_count: int = 0
    bad_rows: list[BadRow] = []  # the first `BAD_ROWS_LISTED`
    pictures: PictureReport = Field(default_factory=PictureReport)
    notes: list[str] = []

    def reject(self, file: str, line: int, cause: str) -> None:
        self.bad_row_count += 1
        if len(self.bad_rows) < BAD_ROWS_LISTED:
            self.bad_rows.append(BadRow(file=file, line=line, cause=cause[:400]))
