"""The questions and guides of the first lesson with no code."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson("no-code-1-hold-an-election", exercises=[], questions=[], guides={})
