"""Grade of membership: every voter is a blend of a few extreme profiles."""

from stvlab.membership.fit import MembershipFit
from stvlab.membership.model import GradeOfMembership
from stvlab.membership.steps import MembershipStep
from stvlab.membership.voter import VoterMemberships

__all__ = ["GradeOfMembership", "MembershipFit", "MembershipStep", "VoterMemberships"]
TOP_LEVEL = ("GradeOfMembership",)
