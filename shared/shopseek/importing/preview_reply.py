"""The reply to a preview. It is apart from `preview`, so that a function can declare it without loading the reader."""

from pydantic import BaseModel, Field

from ..model.product import PublicProduct
from .records.columns import FIELDS
from .report import ImportReport


class Column(BaseModel):
    name: str
    field: str = Field(description="What it is read as: a field, a platform's own field, `attributes.NAME`, `ignore`.")
    cells: list[str] = Field(description="Its first few distinct values.")


class Sample(BaseModel):
    product: PublicProduct
    link: str | None = Field(description="Its page: absolute, or relative to the shop's URL.")


class Preview(BaseModel):
    platform: str = "generic"
    whole: bool = Field(False, description="Every row of the file was read.")
    update: bool = Field(False, description="It would change only products that exist, so there are no samples.")
    columns: list[Column] = []
    fields: list[str] = Field(list(FIELDS), description="What `map` takes, besides `attributes.NAME` and `ignore`.")
    samples: list[Sample] = []
    report: ImportReport | None = Field(None, description="Of the rows that were read.")
    error: str | None = Field(None, description="Why these rows could not be imported.")
