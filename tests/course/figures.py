"""A lesson's words that lie outside its notebook, and the figures that words quote."""

import re

from stvlab.exercises.lesson import all_lessons

# Formulas, code, links, headings, years and references to a source's parts are not results.
_NOT_RESULTS = re.compile(
    r"\$\$.*?\$\$|\$.*?\$|`.*?`|\[[^\]]*\]\(.*?\)|(?m:^#[^\n]*)|\b(?:19|20)\d\d\b|\d+\sminutes"
    r"|(?:[Ll]essons?|Tables?|[Ss]ections?|[Cc]hapters?|Figures?|Exercise) [\d.]+",
    re.S,
)
RESULT = re.compile(r"\d[\d,]*\.\d+%?|\d{1,3}(?:,\d{3})+|\d+%|\d{2,}")


def numbers_in(prose):
    return set(RESULT.findall(_NOT_RESULTS.sub("", prose))) - {"95%"}


def questions_of(source):
    """All that a lesson's guesses and questions can say."""
    words = []
    for asked in getattr(all_lessons().get(source.stem), "questions", []):
        wrong = getattr(asked, "wrong", {})
        words += [asked.text, asked.why, getattr(asked, "right", ""), *wrong, *wrong.values()]
    return "\n".join(words)


def steps_of(source):
    guides = getattr(all_lessons().get(source.stem), "guides", {})
    return "\n".join(f"{step.text} {step.why}" for steps in guides.values() for step in steps)
