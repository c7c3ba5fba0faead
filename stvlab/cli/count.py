"""``stvlab count``."""

import json
import shutil
import sys
import textwrap
from pathlib import Path

import click

import stvlab
from stvlab.ballots import Ballots
from stvlab.cli.output import check_destination, show, show_json
from stvlab.cli.source import in_flags, takes_ballots
from stvlab.core.errors import InputError
from stvlab.counting import Count
from stvlab.counting.cautions import REMEDY
from stvlab.counting.exports import headlines, readable_sheet
from stvlab.counting.rules import ASSUMED, RULES

_WRITERS = {".csv": Count.to_csv, ".json": Count.to_json, ".html": Count.to_html}


def _heading(result: Count) -> list[str]:
    lines = [f"{result.ballots.title or 'Count'}: {result.label}", *headlines(result)]
    asked = click.get_current_context().params
    if asked["reading_gaps"] or asked.get("reading_overvotes"):
        lines = [in_flags(line) if line in result.notes else line for line in lines]
    lines = [line.replace(REMEDY, REMEDY.replace("rules=", "--rules")) for line in lines]
    report = result.ballots.report
    if report.gaps == "stop" and (report.cut_at_gap or report.no_first):
        lines.append(
            f"A skipped rank ends a ballot: {report.cut_at_gap:,} cut short, and "
            f"{report.no_first:,} invalid for want of a first preference. To pass over skipped "
            "ranks instead, use --gaps close."
        )
    return lines


def _sheet_text(result: Count, explain: bool) -> str:
    width = max(shutil.get_terminal_size((sys.maxsize, 24)).columns, 60)  # a pipe has no edge

    def wrapped(text: str, indent: str = "") -> str:
        return textwrap.fill(text, min(width, 100), initial_indent=indent, subsequent_indent=indent)

    blocks = [
        "\n".join(map(wrapped, _heading(result))),
        readable_sheet(result).to_string(line_width=width),
    ]
    for stage in result.stages:
        reasons = [wrapped(" ".join(reason), "    ") for reason in stage.reasons] if explain else []
        blocks.append("\n".join([wrapped(f"{stage.label}. {stage.narration}"), *reasons]))
    return "\n\n".join(blocks)


_RULES_HELP = "\n\n".join(f"{name}: {rules.description}" for name, rules in RULES.items())


@click.command("count", epilog=f"Rules:\n\n{_RULES_HELP}")
@click.option("--seats", type=int, help="Seats to fill, if not the file's own number.")
@click.option(
    "--rules",
    metavar=f"[{'|'.join(RULES)}]",
    help=f"The counting rules [default: the election's own, or else {ASSUMED}].",
)
@click.option("--seed", default=0, show_default=True, help="Mixes the papers and draws lots.")
@click.option(
    "--lot", "lots", multiple=True, metavar="NAME", help="A name drawn by lot. Repeat, in order."
)
@click.option(
    "--mix/--no-mix",
    default=None,
    help="Mix the papers, or keep the file's order [default: keep it unless it is plainly sorted].",
)
@click.option("--constituency-seats", type=int, help="For a Dáil by-election: all the seats.")
@click.option("--explain", is_flag=True, help="Say why each stage happened.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the sheet.")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Also write a .csv, .json or .html file. May be repeated.",
)
@takes_ballots
def command(
    ballots: Ballots,
    seats: int | None,
    rules: str | None,
    seed: int,
    lots: tuple[str, ...],
    mix: bool | None,
    constituency_seats: int | None,
    explain: bool,
    as_json: bool,
    outputs: tuple[Path, ...],
) -> None:
    """Count an election. FILE is a ballot file, a data set's name, or - for standard input."""
    for path in outputs:
        if path.suffix.lower() not in _WRITERS:
            raise InputError(
                f"Cannot tell what to write to {path}: end it in .csv, .json or .html."
            )
        check_destination(path, "--output")
    result = stvlab.count(
        ballots, seats, rules, seed, lots=lots, mix=mix, constituency_seats=constituency_seats
    )
    for path in outputs:
        _WRITERS[path.suffix.lower()](result, path)
    if as_json:
        show_json(json.loads(result.to_json()))
    else:
        show(_sheet_text(result, explain))
