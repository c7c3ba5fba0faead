"""``stvlab count``."""

import shutil
import sys
import textwrap
from pathlib import Path

import click

import stvlab
from stvlab.ballots import Ballots
from stvlab.cli.source import takes_ballots
from stvlab.counting import Count
from stvlab.counting.exports import headlines, readable_sheet
from stvlab.counting.rules import RULES
from stvlab.errors import InputError

_WRITERS = {".csv": Count.to_csv, ".json": Count.to_json, ".html": Count.to_html}


def _sheet_text(result: Count, explain: bool) -> str:
    width = max(shutil.get_terminal_size((sys.maxsize, 24)).columns, 60)  # a pipe has no edge

    def wrapped(text: str, indent: str = "") -> str:
        return textwrap.fill(text, min(width, 100), initial_indent=indent, subsequent_indent=indent)

    heading = [f"{result.ballots.title or 'Count'}: {result.label}", *headlines(result)]
    blocks = [
        "\n".join(map(wrapped, heading)),
        readable_sheet(result).to_string(line_width=width),
    ]
    for stage in result.stages:
        reasons = [wrapped(" ".join(reason), "    ") for reason in stage.reasons] if explain else []
        blocks.append("\n".join([wrapped(f"{stage.label}. {stage.narration}"), *reasons]))
    return "\n\n".join(blocks)


@click.command("count")
@click.option("--seats", type=int, help="Seats to fill, if not the file's own number.")
@click.option("--rules", default="irish", show_default=True, metavar=f"[{'|'.join(RULES)}]")
@click.option("--seed", default=0, show_default=True, help="Mixes the papers and draws lots.")
@click.option(
    "--lot", "lots", multiple=True, metavar="NAME", help="A name drawn by lot. Repeat, in order."
)
@click.option("--mix", is_flag=True, help="Mix the papers even if the file gives their order.")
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
    rules: str,
    seed: int,
    lots: tuple[str, ...],
    mix: bool,
    constituency_seats: int | None,
    explain: bool,
    as_json: bool,
    outputs: tuple[Path, ...],
) -> None:
    """Count an election. FILE is a ballot file or a data set's name."""
    source = Path(click.get_current_context().params["file"])
    for path in outputs:
        if path.suffix.lower() not in _WRITERS:
            raise InputError(
                f"Cannot tell what to write to {path}: end it in .csv, .json or .html."
            )
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{path} holds the ballots. Give --output another name.")
    result = stvlab.count(
        ballots, seats, rules, seed, lots=lots, mix=mix, constituency_seats=constituency_seats
    )
    for path in outputs:
        _WRITERS[path.suffix.lower()](result, path)
    click.echo(result.to_json().rstrip() if as_json else _sheet_text(result, explain))
