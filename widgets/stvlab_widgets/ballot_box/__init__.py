"""A ballot box for a class's own election."""

from stvlab_widgets.ballot_box.lab import BallotBox

__all__ = ["BallotBox"]
TOP_LEVEL = ("BallotBox",)
