"""The questions and guides of the third lesson with no code."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson("no-code-3-who-votes-together", exercises=[], questions=[], guides={})
