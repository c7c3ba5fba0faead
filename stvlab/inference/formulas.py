"""Model formulas over a table's columns, limited to arithmetic so that none can run code.

A formula can arrive in a saved fit or be built from an upload's column names, and formulaic on its
own would evaluate any Python in it.
"""

import ast
import math
import re
import warnings

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode, Token

from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError

_FUNCTIONS = ("C", "I", "abs", "center", "exp", "log", "poly", "scale", "sqrt")
_CONTEXT = {"abs": np.abs, "sqrt": np.sqrt}
_ARITHMETIC = (
    ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Name, ast.Load, ast.Constant,
    ast.Call, ast.operator, ast.unaryop, ast.cmpop,
)  # fmt: skip
_QUOTED = re.compile(r"`([^`]*)`")
_INTERCEPT = "Intercept"
_MAX_DEGREE = 20
_MAX_TERMS = 2_000
_MAX_CELLS = 200_000_000


def quoted(column: str) -> str:
    """Write a column's name as a formula term, whatever it holds."""
    if "`" in column or "\\" in column:
        raise InputError(f"Rename the column {column!r}: a formula cannot name ` or \\.")
    return column if column.isidentifier() else f"`{column}`"


class Design:
    """A formula's numeric columns on one table, and the same coding for other tables.

    Attributes
    ----------
    matrix
        ``(rows, columns)``. A categorical is coded against its first level.
    columns
        Their names; "Intercept" is first unless ``intercept=False`` or the formula drops it.
    terms
        Each term but the intercept, written as in a formula, with the numbers of its columns.
    variables
        The table's columns that the formula reads.
    """

    def __init__(self, formula: str, frame: pd.DataFrame, *, intercept: bool = True) -> None:
        self.formula = formula
        parsed = _parse(formula)
        names = [name for term in parsed for factor in term.factors for name in _reads(factor)]
        self.variables = tuple(dict.fromkeys(names))
        _refuse_if_vast(formula, parsed, frame)
        coded = self._code(parsed, frame)
        self._specification = coded.model_spec
        self._kept = [i for i, name in enumerate(coded.columns) if intercept or name != _INTERCEPT]
        self.columns = tuple(str(coded.columns[i]) for i in self._kept)
        self.terms = {
            ":".join(map(_written, term.factors)): tuple(self._kept.index(i) for i in numbers)
            for term, numbers in coded.model_spec.term_indices.items()
            if str(term) != "1"
        }
        self.matrix = self._finite(coded)

    def apply(self, frame: pd.DataFrame) -> Array:
        """Code new rows just as the first table was coded."""
        return self._finite(self._code(self._specification, frame))

    def drop(self, numbers: list[int]) -> None:
        """Leave out some columns, here and in `apply`."""
        rest = [i for i in range(len(self.columns)) if i not in numbers]
        self._kept, self.matrix = [self._kept[i] for i in rest], frozen(self.matrix[:, rest])
        self.columns = tuple(self.columns[i] for i in rest)
        self.terms = {
            term: tuple(rest.index(i) for i in own if i in rest) for term, own in self.terms.items()
        }

    def require_independent(self, matrix: Array | None = None) -> None:
        """Name the first column, of ours or of a transform of ours, that the others determine."""
        matrix = self.matrix if matrix is None else matrix
        norms = np.linalg.norm(matrix, axis=0)
        diagonal = np.abs(np.diag(np.linalg.qr(matrix / np.where(norms > 0, norms, 1), mode="r")))
        for number, name in enumerate(self.columns):
            if number >= len(diagonal) or diagonal[number] < 1e-9:
                cause = f"is collinear with {listed(self.columns[:number])}"
                raise InputError(
                    f"In the formula {self.formula!r}, {name!r} "
                    f"{cause if number and norms[number] else 'never varies'}, so its effect "
                    "cannot be told apart. Leave it out."
                )

    def _code(self, specification: SimpleFormula, frame: pd.DataFrame) -> pd.DataFrame:
        table = pd.DataFrame(index=range(len(frame)))
        for name in self.variables:
            column = frame[one_of("column", name, frame.columns)].reset_index(drop=True)
            if missing := int(column.isna().sum()):
                raise InputError(
                    f"The column {name!r} is missing in {missing:,} of {len(column):,} rows, first "
                    f"in row {column.isna().idxmax() + 1}. Fill those in or leave them out."
                )
            if pd.api.types.is_numeric_dtype(column):
                table[name] = column.astype(float) if column.dtype == bool else column
            else:
                table[name] = column.astype("category").cat.remove_unused_categories()
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("error", DataMismatchWarning)
                return specification.get_model_matrix(table, context=_CONTEXT, na_action="ignore")
        except (
            FormulaicError,
            DataMismatchWarning,
            TypeError,
            ValueError,
            ArithmeticError,
        ) as error:
            raise InputError(
                f"The formula {self.formula!r} does not fit the data: {error}"
            ) from error

    def _finite(self, coded: pd.DataFrame) -> Array:
        matrix = frozen(coded.to_numpy(float)[:, self._kept])
        for name, values in zip(self.columns, matrix.T, strict=True):
            if not np.isfinite(values).all():
                raise InputError(f"The term {name!r} is infinite or undefined in some rows.")
        return matrix


def _parse(formula: str) -> SimpleFormula:
    if not isinstance(formula, str) or not formula.strip():
        raise InputError(f"A formula is text such as 'age + region', not {formula!r}.")
    try:
        if _most_terms(formula) > _MAX_TERMS:
            raise ValueError(f"it could expand to more than {_MAX_TERMS:,} terms.")
        parsed = Formula(formula.strip().removeprefix("~"))
    except (FormulaicError, SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"Cannot read the formula {formula!r}: {reason}") from error
    if not isinstance(parsed, SimpleFormula):
        raise InputError(f"The formula {formula!r} should list terms only, with no '~' or '|'.")
    return parsed


def _refuse_if_vast(formula: str, parsed: SimpleFormula, frame: pd.DataFrame) -> None:
    """Crossed categories multiply, so count the design's columns before making any."""

    def width(factor: Formula) -> int:
        columns = [frame[one_of("column", name, frame.columns)] for name in _reads(factor)]
        is_coded = factor.eval_method.value == "python" and re.search(r"\bC\s*\(", factor.expr)
        categories = [c for c in columns if is_coded or not pd.api.types.is_numeric_dtype(c)]
        degree = _MAX_DEGREE if "poly" in factor.expr else 1
        return degree * min(math.prod(column.nunique() for column in categories), len(frame))

    columns = sum(math.prod(map(width, term.factors)) for term in parsed)
    if columns > 10 * _MAX_TERMS or columns * len(frame) > _MAX_CELLS:
        raise InputError(
            f"The formula {formula!r} makes about {columns:,} columns, which is too many. Merge a "
            "covariate's categories, or cross fewer of them."
        )


def _most_terms(formula: str) -> float:
    """A bound on the terms that crossing and powers expand to, found without expanding them."""

    def bound(node: ASTNode | Token | None) -> float:
        if not isinstance(node, ASTNode):
            return 1
        sizes = [bound(argument) for argument in node.args]
        if len(sizes) < 2 or node.operator.symbol not in ("*", ":", "/", "in", "**", "^"):
            return sum(sizes)
        if node.operator.symbol in ("**", "^"):
            power = str(node.args[1])
            return max(sizes[0], 2) ** min(int(power), 64) if power.isdigit() else math.inf
        crossed = math.prod(sizes) + (0 if node.operator.symbol == ":" else sum(sizes))
        return min(crossed, _MAX_TERMS + 1)

    return bound(DefaultFormulaParser().get_ast(formula))


def _written(factor: Formula) -> str:
    return quoted(factor.expr) if factor.eval_method.value == "lookup" else str(factor.expr)


def _reads(factor: Formula) -> list[str]:
    """The columns that a factor reads. Anything beyond arithmetic on columns is refused."""
    if factor.eval_method.value != "python":
        return [factor.expr] if factor.eval_method.value == "lookup" else []
    refusal = InputError(
        f"The term {factor.expr!r} is not allowed. A formula may use columns, arithmetic and "
        f"{', '.join(_FUNCTIONS)}. Write an unusual column name between `backticks`."
    )
    # Within strings, a backtick could be read one way here and another way by formulaic.
    if "`" in factor.expr and re.search(r"""['"\\#]""", factor.expr):
        raise refusal
    try:
        nodes = list(
            ast.walk(ast.parse(_QUOTED.sub(" _quoted_ ", factor.expr).strip(), mode="eval"))
        )
    except SyntaxError as error:
        raise refusal from error
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    if not all(isinstance(node, _ARITHMETIC) for node in nodes) or not all(
        isinstance(function, ast.Name) and function.id in _FUNCTIONS for function in called
    ):
        raise refusal
    if any(_is_unbounded(node, called) for node in nodes):
        raise refusal
    names = [node.id for node in nodes if isinstance(node, ast.Name) and node not in called]
    return [name for name in names if name != "_quoted_"] + _QUOTED.findall(factor.expr)


def _is_unbounded(node: ast.AST, called: list[ast.expr]) -> bool:
    """Whether a node could take time or memory out of all proportion to the table."""
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "poly":
        degrees = node.args[1:2]
        return not all(
            isinstance(degree, ast.Constant) and degree.value in range(1, _MAX_DEGREE + 1)
            for degree in degrees
        )
    if not isinstance(node, ast.BinOp):
        return False
    inside = list(ast.walk(node))
    # A column keeps arithmetic to a fixed width. Python's own integers and text have no limit.
    reads_a_column = any(isinstance(each, ast.Name) and each not in called for each in inside)
    repeats_text = any(_is_text(side) for side in (node.left, node.right))
    return repeats_text or not reads_a_column


def _is_text(node: ast.expr) -> bool:
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("I", "C"):
        return any(map(_is_text, node.args))
    return isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
