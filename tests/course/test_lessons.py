"""The lessons' shape. tests/website runs the notebooks, and with them every `stated` claim."""

import ast
import json

import pytest

from scripts import build_course
from scripts.build_course import CHECK_CALL, LESSONS, NO_CODE, read_cells, tag
from stvlab.exercises.lesson import all_lessons, find_lesson
from stvlab.exercises.questions import Guess, Question
from tests.course.figures import RESULT, numbers_in, questions_of

SOURCES = build_course.sources()
TAUGHT = [source for source in SOURCES if source.parent == LESSONS and source.name >= "01"]


def each(sources):
    return pytest.mark.parametrize("source", sources, ids=lambda source: source.stem)


def text_of(source, cell_type, *tags):
    cells = read_cells(source)
    return "\n\n".join(c.source for c in cells if c.cell_type == cell_type and tag(c) in tags)


def claims_of(source):
    calls = [
        n for n in ast.walk(ast.parse(text_of(source, "code", "claims"))) if isinstance(n, ast.Call)
    ]
    return [call.args[0].value for call in calls if getattr(call.func, "id", "") == "stated"]


@each(SOURCES)
@pytest.mark.slow
def test_the_notebooks_are_built_from_their_source(source):
    for path, text in build_course.notebooks_from(source).items():
        assert path.read_text("utf-8") == text, "run scripts/build_course.py"


@each(SOURCES)
@pytest.mark.slow
def test_each_claim_quotes_the_prose(source):
    prose = text_of(source, "markdown", "", "instructor") + "\n" + questions_of(source)
    prose = " ".join(prose.split())
    claims = claims_of(source)
    assert claims
    assert [claim for claim in claims if claim not in prose] == []


@each(SOURCES)
@pytest.mark.slow
def test_each_number_in_the_prose_is_checked_or_is_an_input(source):
    checked = " ".join(claims_of(source))
    code = text_of(source, "code", "", "exercise").replace("_", "")
    known = set(RESULT.findall(checked)) | set(RESULT.findall(code))
    numbers = numbers_in(text_of(source, "markdown", "") + "\n" + questions_of(source))
    assert {n for n in numbers if n not in known and n.replace(",", "") not in known} == set()


@each(TAUGHT)
@pytest.mark.slow
def test_a_lesson_has_its_parts(source):
    prose = text_of(source, "markdown", "")
    for part in ("**Goals**", "**Before you start**", "misreading"):
        assert part in prose
    notes = text_of(source, "markdown", "instructor")
    for part in ("**Timing**", "**Misconceptions**", "**Discussion**"):
        assert part in notes
    if source.name.startswith(NO_CODE):
        assert "## Further reading" in prose
    else:
        assert len(CHECK_CALL.findall(text_of(source, "code", "exercise"))) >= 3
    assert "sw." in text_of(source, "code", "")


@each([source for source in SOURCES if source.parent == LESSONS])
@pytest.mark.slow
def test_a_lesson_answers_back(source):
    lesson = find_lesson(source.stem)
    assert list(lesson.exercises) == CHECK_CALL.findall(text_of(source, "code", "exercise"))
    questions = [asked for asked in lesson.questions if isinstance(asked, Question)]
    assert len(questions) in (2, 3)
    assert all(
        len(set(question.wrong.values())) == len(question.wrong) >= 2 for question in questions
    )
    assert any(isinstance(asked, Guess) for asked in lesson.questions)
    assert lesson.guides
    prose = text_of(source, "markdown", "")
    assert "Guess first" not in prose and "Try this" not in prose


def test_no_two_guides_or_questions_share_a_name():
    lessons = all_lessons().values()
    for names in (
        [name for lesson in lessons for name in lesson.guides],
        [n for each in lessons for n in (*each.exercises, *(q.name for q in each.questions))],
    ):
        assert len(set(names)) == len(names)


def test_the_other_pages_and_the_guide_are_built_from_their_source():
    for path, text in (build_course.pages() | build_course.guide()).items():
        assert path.read_text("utf-8") == text, "run scripts/build_course.py"


@each(SOURCES)
@pytest.mark.slow
def test_a_student_sees_no_linter_comment_and_on_the_route_no_code(source):
    for text in build_course.notebooks_from(source).values():
        assert "noqa" not in text
        for cell in json.loads(text)["cells"]:
            if cell["cell_type"] == "code" and source.name.startswith(NO_CODE):
                assert cell["metadata"]["jupyter"]["source_hidden"]
                assert cell["source"][0].startswith("# ")
