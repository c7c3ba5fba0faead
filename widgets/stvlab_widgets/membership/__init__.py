"""The grade of membership lab."""

from stvlab_widgets.membership.lab import MembershipLab

__all__ = ["MembershipLab"]
TOP_LEVEL = ("MembershipLab",)
