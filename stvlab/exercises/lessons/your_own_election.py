"""The questions and guides of lesson 12."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "12-your-own-election",
    exercises=["valid_share", "order_from_ranks", "as_the_law_reads"],
    questions=[],
    guides={},
)
