"""The questions and guides of lesson 07."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "07-who-joins-which-bloc",
    exercises=["odds_ratio", "gate", "gate_slope"],
    questions=[],
    guides={},
)
