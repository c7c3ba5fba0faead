"""The questions and guides of lesson 11."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "11-tactical-voting",
    exercises=["tactical_chances", "tactical_posterior", "tactical_share_by_em"],
    questions=[],
    guides={},
)
