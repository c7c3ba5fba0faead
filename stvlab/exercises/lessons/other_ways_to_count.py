"""The questions and guides of the second lesson with no code."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson("no-code-2-other-ways-to-count", exercises=[], questions=[], guides={})
