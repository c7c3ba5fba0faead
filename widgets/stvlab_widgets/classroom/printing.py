"""Ballot papers and a count sheet, as HTML. Lengths are in millimetres, for the printer."""

from collections.abc import Sequence

from IPython.display import HTML

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.markup import NO_MATH, escape, plural
from stvlab.plots.colours import candidate_colours
from stvlab.plots.labels import surnames

MAX_CANDIDATES, MAX_PAPERS, MAX_TITLE_LENGTH = 20, 300, 80

# What fits inside the margins of both A4, which is narrower, and Letter, which is shorter.
_WIDTH, _HEIGHT = 186, 250
_HEAD, _ROW = 32, 9
_HOW_TO_MARK = (
    "Write 1 beside your first choice, 2 beside your second, and so on for as long as you like. "
    "Use each number once."
)
# Inline, as a notebook drops a stylesheet from output that it does not trust.
_INK = "box-sizing:border-box;background:#fff;color:#111;font-family:Arial,Helvetica,sans-serif"
_LINE = "display:flex;align-items:center;gap:2.5mm;box-sizing:border-box;border-top:1px solid #111"
_SQUARE = "flex:none;box-sizing:border-box;width:7mm;height:7mm;text-align:center"
_PAGE_STYLE = f"""
@page {{ margin: 12mm; }}
body {{ margin: 0; {_INK}; }}
section {{ width: {_WIDTH}mm; margin: 0 auto; break-after: page; }}
section:last-child {{ break-after: auto; }}
.papers {{ display: grid; grid-template-columns: 1fr 1fr; }}
.papers > div {{ min-width: 0; outline: 1px dashed #888; outline-offset: -0.5px; }}
h1 {{ margin: 0 0 3mm; font-size: 15pt; overflow-wrap: anywhere; }}
p, li {{ margin: 0 0 3mm; font-size: 11pt; line-height: 1.4; }}
table {{ width: 100%; margin-bottom: 4mm; border-collapse: collapse; table-layout: fixed; }}
th, td {{ height: 7mm; padding: 0 1.5mm; border: 1px solid #555; font-size: 9pt; }}
th {{ text-align: left; overflow-wrap: anywhere; }}
th:first-child {{ width: 40mm; }}
.advice {{ padding: 4mm; background: #fff4d6; text-align: center; }}
@media screen {{ section {{ margin: 10mm auto; }} }}
@media print {{ .advice {{ display: none; }} }}
"""
_STEPS = (
    "<b>Check the papers.</b> Set aside any with no clear 1: it is <i>spoilt</i>. The rest are "
    "<i>valid</i>. If a paper skips or repeats a later number, read it only up to there.",
    "<b>Work out the quota</b> on the count sheet. It is the number of votes that wins a seat.",
    "<b>Sort the papers</b> into a pile for each candidate, by first choice. Their sizes are "
    "count 1.",
    "<b>Elect</b> anyone who has reached the quota. They take no more papers. Stop if the seats "
    "are full. If only as many candidates are left as there are empty seats, elect them and stop.",
    "<b>If a winner has more than the quota, move the surplus</b>, the largest first. Take the "
    "papers that came to them last, which at count 1 means all. Sort these into heaps by their "
    "next choice who is neither elected nor out, and leave aside those with none. From each heap "
    "move <i>heap × surplus ÷ papers in all the heaps</i>, off the top. Round down, and give any "
    "papers still due to the heaps with the largest remainders. If the heaps hold no more than "
    "the surplus, move them all: the rest of the surplus is <i>non-transferable</i>.",
    "<b>If there is no surplus, the last candidate goes out.</b> Move each of their papers to its "
    "next choice who is neither elected nor out. A paper with none is non-transferable. In a tie, "
    "put out whoever had fewer at the first count where they differed, or else draw lots.",
    "<b>Write the new totals</b> in the next column, and check that they add up to the number of "
    "valid papers. Go back to step 4.",
)


def specimen_paper(ballots: Ballots) -> HTML:
    """Draw an election's ballot paper in the Irish layout, with one voter's marks on it.

    The marks are those of the first ballot to rank four, or else of the first ballot.
    """
    ballots = checked_ballots(ballots, "A ballot paper")
    names, colours = ballots.candidates, candidate_colours(ballots)
    short, parties = surnames(names, 40), ballots.parties or [""] * len(names)
    shown = int((ballots.lengths == 4).argmax())
    ranking = ballots.rankings[shown, : ballots.lengths[shown]].tolist()
    photograph = (
        f"<span style='{_SQUARE};background:radial-gradient(circle at 50% 38%,#999 22%,#0000 24%),"
        "radial-gradient(circle at 50% 108%,#999 36%,#e4e4e4 38%)'></span>"
    )
    lines = [
        _line(
            f"<b>{escape(short[c].upper())}</b>{escape(parties[c] and f' – {parties[c]}')}<br>"
            f"<span style='font-size:8pt'>{escape(names[c])}</span>",
            before=f"<span style='{_SQUARE};background:{colours[c]}'></span>",
            after=photograph,
            mark=str(ranking.index(c) + 1) if c in ranking else "",
        )
        for c in sorted(range(len(names)), key=lambda c: short[c].casefold())
    ]
    notes = (
        "<b>Each line is a candidate</b>, in the order of their surnames. You vote for people, "
        "and a party may have several on the paper.",
        "<b>The coloured square</b> stands for the party's emblem, and the grey shape for the "
        "candidate's photograph.",
        "<b>The box takes a number</b>, where other countries ask for a cross.",
        f"<b>This voter</b> wanted {escape(', then '.join(short[c] for c in ranking))}. It is "
        "still one vote: a later choice is read only if the earlier ones cannot use it.",
    )
    beside = "".join(f"<p style='margin:1em 0'>{note}</p>" for note in notes)
    return HTML(
        f"<div class='{NO_MATH}' style='display:flex;flex-wrap:wrap;gap:12px 28px'>"
        "<div style='flex:0 1 115mm;border:1px solid #888'>"
        f"{_paper(ballots.title, lines)}</div><div style='flex:1 1 220px;max-width:400px'>"
        f"{beside}</div></div>"
    )


def blank_paper(title: str, names: Sequence[str], height: float | None = None) -> str:
    """One ballot paper. Long names are set smaller, so that two lines hold any."""
    size = 11 if max(map(len, names)) <= 28 else 7.5
    row = min((height - _HEAD) / len(names), 1.5 * _ROW) if height else _ROW
    lines = [_line(f"<b style='font-size:{size}pt'>{escape(n)}</b>", row=row) for n in names]
    return _paper(title, lines, height)


def papers_on_a_page(candidates: int) -> int:
    return 2 * (_HEIGHT // (_HEAD + _ROW * candidates))


def pack_page(title: str, names: Sequence[str], seats: int, papers: int) -> str:
    """The steps, the count sheet, and whole pages of at least so many papers."""
    each = papers_on_a_page(len(names))
    paper = blank_paper(title, names, _HEIGHT / (each // 2))
    sheets = f"<section class='papers'>{paper * each}</section>" * -(-papers // each)
    return (
        f"<!doctype html><html lang='en'><meta charset='utf-8'><title>{escape(title)}</title>"
        f"<style>{_PAGE_STYLE}</style><body><p class='advice'>Print this page from your browser, "
        "on one side of A4 or Letter. Cut the ballot papers along the dashed lines.</p>"
        f"<section>{_steps(seats)}</section><section>{_count_sheet(title, names, seats)}</section>"
        f"{sheets}</body></html>"
    )


def _line(words: str, before: str = "", after: str = "", mark: str = "", row: float = _ROW) -> str:
    return (
        f"<div style='{_LINE};height:{row:.2f}mm'>{before}"
        "<span style='flex:1;min-width:0;font-size:10pt;line-height:1;overflow-wrap:anywhere'>"
        f"{words}</span>{after}<span style='{_SQUARE};border:1.5px solid #111;color:#1a3fa0;"
        f"font:italic bold 14pt/6.3mm Georgia,serif'>{mark}</span></div>"
    )


def _paper(title: str, lines: Sequence[str], height: float | None = None) -> str:
    tall, size = f"height:{height:.1f}mm" if height else "", 12 if len(title) <= 34 else 8.5
    return (
        f"<div style='{_INK};padding:4mm 5mm;{tall}'><div style='font-size:{size}pt;"
        f"font-weight:bold;line-height:1.15;overflow-wrap:anywhere'>{escape(title)}</div>"
        f"<div style='margin:1.5mm 0 2mm;font-size:8.5pt;line-height:1.2'>{_HOW_TO_MARK}</div>"
        f"<div style='border-bottom:1px solid #111'>{''.join(lines)}</div></div>"
    )


def _steps(seats: int) -> str:
    return (
        "<h1>How to count by the single transferable vote</h1>"
        f"<p>There {'is' if seats == 1 else 'are'} {plural(seats, 'seat')} to fill. Choose a "
        "returning officer to call each step, somebody to keep the count sheet, and somebody to "
        "hold each candidate's pile. Shuffle the papers first.</p>"
        f"<ol>{''.join(f'<li>{step}</li>' for step in _STEPS)}</ol>"
        "<p><b>An example of step 5.</b> A winner has 12 papers and the quota is 9, so the surplus "
        "is 3. Seven papers name A next, and five name B. A is due 7 × 3 ÷ 12 = 1.75 and B is due "
        "5 × 3 ÷ 12 = 1.25. Each gets one paper, and A, with the larger remainder, gets the third."
        "</p><p>These are the Irish rules without their short cuts, which let a small surplus "
        "wait and put several hopeless candidates out together.</p>"
    )


def _count_sheet(title: str, names: Sequence[str], seats: int) -> str:
    counts, blank = max(len(names), 2), "_" * 7
    heads = "".join(f"<th>{number}</th>" for number in range(1, counts + 1))
    labels = ["Whose papers moved", *names, "Non-transferable", "Total"]
    rows = "".join(
        f"<tr><th style='font-size:{9 if len(label) <= 40 else 6}pt'>{escape(label)}</th>"
        f"{'<td></td>' * counts}</tr>"
        for label in labels
    )
    tall = f"<style>td {{ height: {min(14, 170 // len(labels))}mm; }}</style>"
    return (
        f"{tall}<h1>Count sheet: {escape(title)}</h1>"
        f"<p>Papers {blank} − spoilt {blank} = <b>valid papers</b> {blank}</p>"
        f"<p>Valid papers ÷ {seats + 1} (one more than the seats), rounded down, is {blank}. "
        f"Add 1 for the <b>quota</b>: {blank}</p>"
        f"<table><tr><th>Count</th>{heads}</tr>{rows}</table>"
        "<p>Circle a total that elects somebody, and rule through the row of whoever goes out.</p>"
        f"<p><b>Elected</b> ({plural(seats, 'seat')}): {blank * 8}</p>"
    )
