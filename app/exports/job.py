"""For whom a sample was measured, and under which number its report was issued."""

from dataclasses import asdict, dataclass
from datetime import date, datetime

from nrw.values.phrases import phrase

ISSUE_FILE = "issue.json"
"""It stands beside the files of an issued report, and marks them as not to be replaced."""


@dataclass(frozen=True, kw_only=True)
class Job:
    customer: str = ""
    contact: str = ""
    """The customer's address, or another way to reach them."""
    item: str = ""
    """Its description and condition. The sample's name identifies it."""
    received: date | None = None
    deviations: str = ""
    """Additions to the method, deviations from it, and exclusions."""
    authoriser: str = ""

    def for_next_item(self) -> "Job":
        """Without what holds for one item only."""
        return Job(
            customer=self.customer, contact=self.contact, received=self.received, authoriser=self.authoriser
        )


@dataclass(frozen=True)
class Laboratory:
    name: str = ""
    place: str = ""
    """Its address, where the tests are made."""


@dataclass(frozen=True, kw_only=True)
class Issue:
    number: str
    revision: int = 1
    issued: datetime
    laboratory: Laboratory
    replaces: int | None = None
    """The revision of the same number that this one takes the place of."""
    reason: str = ""
    """What was changed since that revision, and why."""

    @property
    def name(self) -> str:
        """For its folder and its files."""
        return f"{self.number}-r{self.revision}"

    @property
    def title(self) -> str:
        if self.revision == 1:
            return self.number
        return phrase("{number}, revision {revision}", number=self.number, revision=self.revision)


def job_keys(job: Job, issue: Issue | None) -> dict[str, object]:
    """For the JSON summary."""
    return {
        "job": asdict(job) | {"received": job.received and job.received.isoformat()},
        "report": issue and asdict(issue) | {"issued": issue.issued.isoformat(timespec="seconds")},
    }
