"""Guesses, questions and a student's progress."""

from stvlab_widgets.questions.ask import Ask
from stvlab_widgets.questions.progress import Progress

__all__ = ["Ask", "Progress"]
TOP_LEVEL = ("Ask", "Progress")
