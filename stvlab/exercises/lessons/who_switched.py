"""The questions and guides of lesson 10."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "10-who-switched",
    exercises=["expected_votes", "fewest_loyal", "scaling_round", "pooled_rates"],
    questions=[],
    guides={},
)
