"""The one place that decodes input: text, CSV and workbooks."""

from stvlab.tables.ambiguity import AmbiguityError
from stvlab.tables.frames import read_frame
from stvlab.tables.numbers import parse_numbers
from stvlab.tables.sources import Source

__all__ = ["AmbiguityError", "Source", "parse_numbers", "read_frame"]
