"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.membership.fit import MembershipFit
from stvlab.membership.model import GradeOfMembership

RECORDS = [
    Record.of_arguments(
        "membership.fit", MembershipFit, "model", "ballots", "seed", "starts", "run"
    ),
    Record.of_arguments(
        "membership.model",
        GradeOfMembership,
        "profiles",
        "sampler",
        "membership_prior",
        "support_prior",
    ),
]
