"""The questions and guides of lesson 04."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "04-benter-damping",
    exercises=["damped_chances", "benter_chance", "damping_slope"],
    questions=[],
    guides={},
)
