"""Choosing among a gate's terms by backward elimination on BIC."""

from collections.abc import Callable

from stvlab.core.jobs import Progress, progress_reporter
from stvlab.mixture.fit import MixtureFit


def backward_elimination(
    terms: list[str], fit: Callable[[list[str], MixtureFit | None], MixtureFit], progress: Progress
) -> list[MixtureFit]:
    """Every model tried. ``fit`` takes the terms to keep, and a fit to start from."""
    total = 1 + len(terms) * (len(terms) + 1) // 2
    with progress_reporter(progress, total, "Eliminating") as report:
        best = fit(terms, None)
        fits = [best]
        while terms:
            without = {}
            for term in terms:
                if not _inside_another(term, terms):
                    without[term] = fit([other for other in terms if other != term], best)
                    report(len(fits) + len(without))
            fits += without.values()
            dropped, best = min(without.items(), key=lambda pair: pair[1].bic)
            terms = [term for term in terms if term != dropped]
        report(total)
    return fits


def _inside_another(term: str, terms: list[str]) -> bool:
    """A term stays while an interaction holds it."""
    return any(set(term.split(":")) < set(other.split(":")) for other in terms)
