"""What a lesson asks of a student, and how to find it by name."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache

from stvlab.core.arguments import one_of
from stvlab.core.discovery import modules_in
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Step


@dataclass(frozen=True)
class Lesson:
    """It lies apart from the notebook, where the answers would be on show.

    ``name`` is the notebook's, and ``exercises`` are named in its order.
    """

    name: str
    _: KW_ONLY
    exercises: Sequence[str] = ()
    questions: Sequence[Guess | Question]
    guides: Mapping[str, Sequence[Step]]

    @property
    def kinds(self) -> dict[str, str]:
        """The name of all that a student answers, with its kind."""
        asked = {each.name: type(each).__name__.lower() for each in self.questions}
        return dict.fromkeys(self.exercises, "exercise") | asked


@cache
def all_lessons() -> dict[str, Lesson]:
    lessons = [module.LESSON for module in modules_in("stvlab.exercises.lessons")]
    return {lesson.name: lesson for lesson in sorted(lessons, key=lambda lesson: lesson.name)}


def find_lesson(name: str) -> Lesson:
    return all_lessons()[one_of("lesson", name, all_lessons())]


def find_question(name: str) -> Guess | Question:
    known = {each.name: each for lesson in all_lessons().values() for each in lesson.questions}
    return known[one_of("question", name, known)]


def find_guide(name: str) -> Sequence[Step]:
    known = {key: steps for each in all_lessons().values() for key, steps in each.guides.items()}
    return known[one_of("guide", name, known)]
