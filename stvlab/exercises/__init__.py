"""Check an answer to one of the course's exercises, or ask for a hint or the solution."""

from stvlab.exercises.tutor import check, hint, solution

__all__ = ["check", "hint", "solution"]
