"""The questions and guides of lesson 03."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "03-plackett-luce",
    exercises=["second_choices", "ranking_chance", "weighted_mm_step"],
    questions=[],
    guides={},
)
