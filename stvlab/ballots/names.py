"""Candidates' names: pooled write-ins, aliases and look-alikes."""

import re

from stvlab.tables.columns import words

_WRITE_IN = re.compile(
    r"\(?((undeclared|uncertified|unqualified|unresolved|unassigned|other|all) )?write ?ins?"
    r"( ?(\(?\d{1,3}\)?|votes|candidates?|totals?))?\)?:?|uwi"
)


def is_write_in(name: str) -> bool:
    """Whether a name stands for write-in votes in general, and not for one person."""
    return bool(_WRITE_IN.fullmatch(words(name)))
