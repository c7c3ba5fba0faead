"""Check an answer to one of the course's exercises, or write a guide or a question for a class."""

from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Drag, Play, Press, Set, Step, Tap
from stvlab.exercises.tutor import check, hint, solution

__all__ = ["check", "hint", "solution"]
__all__ += ["Drag", "Guess", "Play", "Press", "Question", "Set", "Step", "Tap"]
