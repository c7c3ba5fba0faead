"""The sets of rules: each file here is one, under the file's name."""

from stvlab.core.arguments import one_of
from stvlab.core.discovery import modules_in
from stvlab.counting.rulebook import Rules

_FOUND = {module.__name__.rpartition(".")[2]: module.RULES for module in modules_in(__name__)}
RULES: dict[str, Rules] = dict(sorted(_FOUND.items(), key=lambda item: not item[1].assumed))
ASSUMED = next(iter(RULES))


def rules_named(name: str | None) -> Rules:
    """The rules of this name, or for None the assumed ones."""
    return RULES[ASSUMED if name is None else one_of("rules", name, RULES)]
