"""What reading dropped or cut short, and why."""

from dataclasses import dataclass

from stvlab.results import Result, Summary
from stvlab.saving import savable


@savable("ballots.report")
@dataclass(frozen=True, repr=False)
class Report(Result):
    """Everything that reading did to the ballots."""

    notes: tuple[str, ...] = ()

    def _summary(self) -> Summary:
        return Summary("Reading report", self.notes or ("Every ballot was read as it stood.",))
