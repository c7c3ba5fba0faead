"""``stvlab fit``: find voting blocs in a ballot file."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import stvlab
from stvlab.cli.output import check_destination, show, show_json
from stvlab.cli.source import takes_ballots
from stvlab.core.errors import ConvergenceWarning, InputError

if TYPE_CHECKING:
    import pandas as pd

    from stvlab.ballots import Ballots
    from stvlab.mixture import MixtureFit


@click.command("fit")
@click.option(
    "--components", "-k", default=1, show_default=True, help="How many blocs, noise included."
)
@click.option(
    "--damping",
    default="none",
    show_default=True,
    help="none (Plackett-Luce), free, monotone, or a value for each level, as in 1,0.8,free.",
)
@click.option("--noise", is_flag=True, help="Make one component rank at random.")
@click.option(
    "--gating", metavar="FORMULA", help="Let bloc weights depend on covariates, as in 'age + area'."
)
@click.option("--prior", default=0.0, help="Imagined votes that keep sparse data finite; try 0.5.")
@click.option(
    "--absent",
    "unranked",
    flag_value="absent",
    help="Those left off a ballot were never seen, rather than thought worse.",
)
@click.option("--weights", metavar="COLUMN", help="Sampling weights.  [default: the file's own]")
@click.option("--unweighted", is_flag=True, help="Ignore the file's sampling weights.")
@click.option("--starts", type=int, help="Random starts.  [default: 10, or 1 for one component]")
@click.option("--seed", default=0, show_default=True, help="Seed of the random starts.")
@click.option("--max-iterations", type=int, help="Stop each start after this many.")
@click.option("--errors", is_flag=True, help="Add sandwich standard errors.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the summary.")
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save the fit, for stvlab.load and the labs.",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a report to this .html file.",
)
@takes_ballots
def command(
    ballots: "Ballots",
    damping: str,
    unranked: str | None,
    weights: str | None,
    unweighted: bool,
    starts: int | None,
    seed: int,
    max_iterations: int | None,
    errors: bool,
    as_json: bool,
    save: Path | None,
    output: Path | None,
    **options: Any,
) -> None:
    """Fit a Plackett-Luce or Benter mixture to FILE, a ballot file or a data set's name."""
    if save is not None:
        check_destination(save, "--save")
    if output is not None:
        if output.suffix.lower() != ".html":
            raise InputError(
                f"--output writes a report, so end {output.name!r} in .html. For the fit itself, "
                "use --save, and for its estimates as data, --json."
            )
        check_destination(output, "--output")
    if unweighted and weights is not None:
        raise InputError("Give --weights or --unweighted, not both.")
    model = stvlab.Mixture(damping=_damping(damping), unranked=unranked or "below", **options)
    given: dict[str, Any] = {"weights": False if unweighted else weights}
    if max_iterations is not None:
        given["max_iterations"] = max_iterations
    with _plain_warnings():
        fit = model.fit(ballots, starts=starts, seed=seed, progress=sys.stderr.isatty(), **given)
    # Saved first, as a closed pipe ends the command.
    if save is not None:
        click.echo(f"Saved {fit.save(save)}", err=True)
    if output is not None:
        fit.to_html(output)
        click.echo(f"Wrote {output}", err=True)
    if as_json:
        show_json(_record(fit, errors))
    else:
        show(f"{fit}\n\n{fit.standard_errors}" if errors else str(fit))


def _damping(text: str) -> str | list[float | None]:
    if "," not in text:
        return text
    try:
        return [None if part.strip() == "free" else float(part) for part in text.split(",")]
    except ValueError as error:
        raise InputError(
            f"Cannot read --damping {text!r}. Give a number or 'free' for each level, as in "
            "1,0.8,free."
        ) from error


@contextmanager
def _plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        yield
    for warning in caught:
        click.echo(f"Warning: {warning.message}", err=True)


def _record(fit: "MixtureFit", errors: bool) -> dict[str, Any]:
    gated = fit.model.gating is not None
    record = {
        "title": fit.ballots.title,
        "ballots": fit.ballots.total,
        "weighted_by": None if fit.sampling_weights is None else fit.sampling_weights.name,
        "effective_size": fit.effective_size,
        "model": asdict(fit.model),
        "seed": fit.seed,
        "converged": fit.converged,
        **fit.criteria,
        **_estimates(fit, gated),
        "starts": list(_nested(fit.starts).values()),
        "notes": fit.notes,
    }
    if fit.model.unranked == "absent" and fit.model.components == 1 and not fit.model.noise:
        record["log_worths"] = _nested(fit.log_worths())
    if errors:
        found = fit.standard_errors
        record["standard_errors"] = {"method": found.method, **_estimates(found, gated)}
    return record


def _estimates(source: Any, gated: bool) -> dict[str, Any]:
    names = ["weights", "support", "damping", *(["coefficients"] if gated else [])]
    return {name: _nested(getattr(source, name)) for name in names}


def _nested(table: "pd.Series | pd.DataFrame") -> Any:
    """By row, then by column, with null for a missing or infinite value."""
    cells = table.astype(object).where(table.notna() & ~table.isin([inf, -inf]), None)
    return cells.to_dict() if table.ndim == 1 else cells.to_dict("index")
