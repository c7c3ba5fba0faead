"""Which of an exercise's known mistakes, if any, explains a wrong answer."""

from collections import Counter
from collections.abc import Sequence

from stvlab.exercises.exercise import Exercise
from stvlab.exercises.results import UNROUNDED, Result, Rounding, same


def diagnose(
    exercise: Exercise, given: Sequence[Result], failed: set[int], rounding: Rounding
) -> tuple[int, str] | None:
    """A failing input that one mistake explains, and what to say. Two that fit alike cancel."""
    suspects = {}
    for message, results in exercise.mistaken.items():
        pairs = enumerate(zip(given, results, strict=False))
        matched = {i for i, (own, theirs) in pairs if same(own, theirs, rounding)}
        if matched & failed and _beyond_chance(exercise, results, given, matched, failed):
            suspects[message] = matched
    for message, matched in sorted(suspects.items(), key=lambda suspect: -len(suspect[1])):
        rivals = [theirs for other, theirs in suspects.items() if other != message]
        as_good = [theirs for theirs in rivals if len(theirs) >= len(matched)]
        if alone := (matched & failed).difference(*as_good):
            return min(alone), message
    return None


def _beyond_chance(
    exercise: Exercise,
    mistaken: Sequence[Result],
    given: Sequence[Result],
    matched: set[int],
    failed: set[int],
) -> bool:
    """One match proves little: with one seat, many a wrong quota equals Hare's."""
    # An input on which both raise an error says nothing either way.
    usable = {i for i, own in enumerate(given) if not (own.error and mistaken[i].error)}
    explained, failed = matched & failed, failed & usable
    times_given = Counter(given)
    if 3 * sum(times_given[given[i]] == 1 for i in explained) >= len(failed):
        return True
    # Results that recur, such as a winner's name, match by luck. Then the answer must follow the
    # mistake on most inputs, and on most of those where the mistake shows.
    pairs = zip(mistaken, exercise.expected, strict=True)
    shows = sum(not (theirs.error or same(theirs, right, UNROUNDED)) for theirs, right in pairs)
    follows = 2 * len(matched) >= len(usable) and 3 * len(explained) >= 2 * shows
    return follows and len(explained) >= min(4, len(failed))
