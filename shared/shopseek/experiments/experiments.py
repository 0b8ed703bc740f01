"""Experiments. One runs at a time, and tests a treatment (settings or a model) against the live configuration."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal, Self

from pydantic import Field, field_serializer, model_validator

from .. import formats
from ..backends.artifacts import Artifacts
from ..errors import Conflict, NotFound
from ..learning.rankers import Rankers
from ..model.base import Model
from ..search.merchandising import MerchandisingSettings, MerchandisingStore

EXPERIMENTS = "experiments"
Goal = Literal["click_through", "conversion", "revenue_per_search"]


class Treatment(Model):
    settings: MerchandisingSettings | None = Field(
        None, description="Only the parts that differ, as for `PATCH /settings`. `shop` is ignored."
    )
    model: int | None = Field(None, ge=0, le=10**9, description="A learned ranker's version; 0 is the formula.")

    @field_serializer("settings")
    def _only_what_was_given(self, settings: MerchandisingSettings | None) -> dict[str, Any] | None:
        return settings.model_dump(mode="json", exclude_unset=True, exclude={"version", "shop"}) if settings else None


class Plan(Model):
    id: str = Field(pattern=r"^[a-z0-9][a-z0-9-]{0,39}$", description="Lower-case letters, digits and hyphens.")
    method: Literal["ab", "interleaving"] = "ab"
    treatment: Treatment = Field(description="Empty makes an A/A test.")
    traffic: float = Field(1.0, gt=0, le=1, description="The share of shoppers who take part.")
    goal: Goal = Field("click_through", description="The one measure that decides the verdict.")

    @model_validator(mode="after")
    def _can_be_interleaved(self) -> Self:
        settings = self.treatment.settings
        if self.method == "interleaving" and settings and settings.model_fields_set - {"weights", "version"}:
            raise ValueError("interleaving mixes two orders of one match set, so it can try only weights or a model")
        return self


class Experiment(Plan):
    status: Literal["running", "stopped", "promoted"] = "running"
    started_at: datetime
    ended_at: datetime | None = None


class ExperimentList(Model):
    experiments: list[Experiment] = []

    @property
    def running(self) -> Experiment | None:
        return next((experiment for experiment in self.experiments if experiment.status == "running"), None)


@dataclass(frozen=True)
class Experiments:
    artifacts: Artifacts
    merchandising: MerchandisingStore
    rankers: Rankers

    def serving(self) -> Experiment | None:
        """The running experiment, from the cache. For use while serving searches."""
        listing = self.artifacts.load(EXPERIMENTS, _decode)
        return listing.running if listing else None

    def all(self) -> list[Experiment]:
        """Newest first."""
        return self._read()[1].experiments

    def running(self) -> Experiment | None:
        return self._read()[1].running

    def running_id(self) -> str | None:
        return running.id if (running := self.running()) else None

    def models_in_use(self) -> set[int]:
        """The ranker versions that could still be promoted."""
        return {plan.treatment.model or 0 for plan in self.all() if plan.status != "promoted"}

    def get(self, id: str) -> Experiment:
        if experiment := next((experiment for experiment in self.all() if experiment.id == id), None):
            return experiment
        raise NotFound("no experiment has this id", "id")

    def start(self, plan: Plan, *, at: datetime | None = None) -> Experiment:
        """`at` dates it back, for simulated traffic."""
        self.rankers.require(plan.treatment.model or 0)
        version, listing = self._read()
        if listing.running:
            raise Conflict(f"{listing.running.id} is running; stop it first")
        if any(experiment.id == plan.id for experiment in listing.experiments):
            raise Conflict("an earlier experiment has this id", "id")
        experiment = Experiment(**dict(plan), started_at=at or datetime.now(UTC))
        self._write([experiment, *listing.experiments], version)
        return experiment

    def stop(self, id: str) -> Experiment:
        return self._end(id, lambda experiment: "stopped" if experiment.status == "running" else experiment.status)

    def promote(self, id: str) -> Experiment:
        """Make the treatment live for everyone, and end the experiment."""
        treatment = self.get(id).treatment
        if (running := self.running()) and running.id != id:
            raise Conflict(f"this would change the control of {running.id}; stop that first")
        if treatment.model is not None:
            self.rankers.activate(treatment.model)
        if treatment.settings:
            self.merchandising.amend(treatment.settings.model_copy(update={"version": None}))
        return self._end(id, lambda _: "promoted")

    def _end(self, id: str, status: Callable[[Experiment], str]) -> Experiment:
        (version, listing), current = self._read(), self.get(id)
        ended = current.model_copy(
            update={"status": status(current), "ended_at": current.ended_at or datetime.now(UTC)}
        )
        self._write([ended if experiment.id == id else experiment for experiment in listing.experiments], version)
        return ended

    def _read(self) -> tuple[int, ExperimentList]:
        version = self.artifacts.current(EXPERIMENTS)
        content = self.artifacts.fetch_if_readable(EXPERIMENTS, version)
        return version, _decode(content) if content else ExperimentList()

    def _write(self, experiments: list[Experiment], replacing: int) -> None:
        self.artifacts.publish(EXPERIMENTS, formats.pack(ExperimentList(experiments=experiments)), replacing=replacing)


def _decode(content: bytes) -> ExperimentList:
    return formats.unpack(content, ExperimentList)
