"""A source as the API shows it, the request that connects one, and the report of a sync. None shows a credential."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field, SecretStr, StringConstraints

from ..files.row import DateOrder, DecimalMark
from ..model.base import Model

Platform = Literal["feed", "shopify", "woocommerce"]
Currency = Annotated[str, StringConstraints(pattern="^[A-Za-z]{3}$", to_upper=True)]
Secret = Annotated[SecretStr, Field(min_length=1, max_length=4_000)]
_WARNINGS_KEPT = 30


class SourceOptions(Model):
    name: str | None = Field(None, max_length=100, description="A label of your own.")
    every_minutes: int = Field(60, ge=0, le=44_640, description="Between scheduled syncs; 0 for none.")
    currency: Currency | None = Field(None, description="For products whose source names none.")
    shop_url: str | None = Field(
        None, max_length=500, pattern=r"^https?://[^\s@?#\[\]]+$", description="The base of links, if not the source's."
    )
    map: list[Annotated[str, Field(max_length=500)]] = Field(
        [], max_length=100, description="`COLUMN=FIELD`, for a feed."
    )
    encoding: str | None = Field(None, max_length=40)
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None


class Connection(SourceOptions):
    """Connecting a URL again changes what is given here, and keeps the rest."""

    url: Secret = Field(description="A shop's home page, or a feed.")
    platform: Platform | None = Field(None, description="Skips working out what is at the URL.")
    source: str | None = Field(None, max_length=40, description="The id of a source whose URL this replaces.")
    key: Secret | None = Field(None, description="An access token, client id, consumer key, or feed's user or token.")
    secret: Secret | None = Field(None, description="The client secret, consumer secret or password of `key`.")
    webhook_secret: Secret | None = Field(None, description="What the platform signs webhooks with.")


class SyncOptions(Model):
    accept_shrink: bool = Field(False, description="Delete the missing products however many they are.")
    full: bool = Field(False, description="Read a feed even if it has not changed.")


class SyncReport(BaseModel):
    products: int = Field(0, description="Read from the source.")
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    skipped: int = Field(0, description="Bad records, and products whose id belongs to another source.")
    withheld: int = Field(0, description="Missing from the source but not deleted; a warning says why.")
    cleared: dict[str, int] = Field({}, description="For each field, the stored products that lost their value.")
    not_modified: bool = Field(False, description="The feed had not changed, and was not read.")
    warnings: list[str] = []

    def warn(self, warning: str) -> None:
        if warning[:500] not in self.warnings and len(self.warnings) < _WARNINGS_KEPT:
            self.warnings.append(warning[:500])


class LastSync(BaseModel):
    job: str
    status: str
    finished_at: datetime
    error: str | None = None
    report: SyncReport | None = None


class Source(BaseModel):
    id: str
    platform: Platform
    url: str = Field(description="A feed's path and query are left out, as they may hold a token.")
    options: SourceOptions = SourceOptions()
    has_key: bool = False
    webhook_path: str | None = Field(None, description="Where the platform sends webhooks, once it has a secret.")
    created_at: datetime
    next_sync_at: datetime | None = None
    retry_at: datetime | None = Field(None, description="The source asked for no requests before this.")
    synced_at: datetime | None = Field(None, description="When the last successful sync began to read.")
    last_sync: LastSync | None = None
