"""The statistical terms that a reader of lesson 00, or of the route with no code, has not met."""

import re

from scripts.build_course import LESSONS, NO_CODE

PLAIN_LESSONS = [*LESSONS.glob("00-*.py"), *sorted(LESSONS.glob(f"{NO_CODE}*.py"))]

_ACRONYMS = "EM|MM|MCMC|BIC|AIC|ESS|DIC"
_WORDS = """
    likelihood aitken damping seed r-hat sweep chain warm-up burn-in prior posterior parameter
    component mixture iteration converge algorithm bayes plackett benter valence dimension variance
    covariate regression estimat sampler acceptance latent logit probabilit distribution density
    ellipse significan residual bootstrap identified optimum gallagher.index
    standard.error standard.deviation confidence.interval credible
"""
_TERM = re.compile(rf"\b(?:(?-i:(?:{_ACRONYMS})\b)|{'|'.join(_WORDS.split())})", re.IGNORECASE)


def unexplained(shown, lesson):
    """The terms on screen that the lesson does not define. It sets those it defines in bold."""
    prose = lesson.read_text("utf-8").partition('tags=["claims"]')[0]
    defined = _terms(" ".join(re.findall(r"\*\*(.+?)\*\*", prose)))
    return _terms(shown) - defined


def _terms(text):
    return {term.lower() for term in _TERM.findall(text)}
