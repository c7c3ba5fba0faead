"""Every step of every lesson's guides is performed, and what it claims is checked."""

import ast

import pytest

import stvlab_widgets as sw
from scripts.build_course import LESSONS, read_cells, tag
from stvlab.exercises.claims import stated
from stvlab.exercises.lesson import all_lessons
from stvlab.exercises.questions import Guess
from stvlab_widgets.parts import Lab
from tests.course.figures import numbers_in


def shown_by(lesson):
    """Run a lesson as far as its last guide or question, and give those as it makes them."""
    cells = read_cells(LESSONS / f"{lesson.name}.py")
    code = [cell.source for cell in cells if cell.cell_type == "code" and not tag(cell)]
    wanted = [".guided(" in cell or "sw.Ask(" in cell for cell in code]
    names = {}
    for number, cell in enumerate(code):
        if not any(wanted[number:]):
            return
        *body, last = ast.parse(cell).body
        displayed = isinstance(last, ast.Expr)
        exec(compile(ast.Module(body + [last] * (not displayed), []), lesson.name, "exec"), names)
        if wanted[number]:
            assert displayed, "end the cell on its lab or question"
            yield eval(compile(ast.Expression(last.value), lesson.name, "eval"), names)


def check_claims(lab, step):
    assert [
        inner.runner.message.text for inner in lab.guide.operator.labs if inner.runner.message.text
    ] == []
    assert step.then, f"Say what should be true after: {step.text}"
    claims = step.then(lab)
    assert claims
    for quotation, value in claims.items():
        assert quotation in f"{step.text} {step.why}"
        stated(quotation, value)
    assert numbers_in(step.why) <= numbers_in(" ".join([step.text, *claims]))


def follow(lab):
    guide = lab.guide
    for step in guide.steps:
        for action in step.do:
            guide.carry_out(guide.operator.perform(action))
        check_claims(lab, step)
    # Backwards, "Show me" meets each step from a state that the lesson never meant.
    for number in reversed(range(len(guide.steps) - 1)):
        guide.number = number
        guide.buttons.widgets["show"].click()
        check_claims(lab, guide.steps[number])


@pytest.mark.slow
@pytest.mark.parametrize("lesson", all_lessons().values(), ids=lambda lesson: lesson.name)
def test_each_step_shows_what_it_promises(lesson, tmp_path, monkeypatch, unsent):
    monkeypatch.chdir(tmp_path)
    guides, asked = [], []
    for shown in shown_by(lesson):
        if isinstance(shown, Lab):
            guides.append(shown.guide.steps)
            follow(shown)
        else:
            assert isinstance(shown, sw.Ask)
            asked.append((question := shown._asked).name)
            if isinstance(question, Guess) and question.options:
                truth = shown._truth if question.rank else [shown._truth]
                assert set(truth) <= set(question.options)
                assert len(truth) == (len(question.options) if question.rank else 1)
            assert "<details>" in shown._folded()
        shown.close()
    assert guides == [list(steps) for steps in lesson.guides.values()]
    assert asked == [question.name for question in lesson.questions]
