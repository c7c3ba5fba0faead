"""The lab's names for `LiveSummary`, until it uses that."""

from typing import Any

from stvlab.membership.steps import LiveSummary


class Watch(LiveSummary):
    @property
    def recording(self) -> Any:
        return self.step.record

    @property
    def memberships(self) -> Any:
        return self.step.memberships
