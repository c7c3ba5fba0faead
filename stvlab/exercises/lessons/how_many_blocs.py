"""The questions and guides of lesson 06."""

from stvlab.exercises.lesson import Lesson

LESSON = Lesson(
    "06-how-many-blocs",
    exercises=["bic", "benter_parameters", "predictive_p_value"],
    questions=[],
    guides={},
)
