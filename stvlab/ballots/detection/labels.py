"""What a column's label, or a cell, says about itself."""

import math
import re
import unicodedata
from typing import NamedTuple

from stvlab.tables.columns import words
from stvlab.tables.numbers import MISSING

NOT_A_NUMBER = math.inf

_ORDINALS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth"
_ORDINAL_WORDS = {word: rank for rank, word in enumerate(_ORDINALS.split("|"), start=1)}
_RANK_WORDS = "ranking|rank|choice|preference|pref|place|position|pick|vote"
_SKIPS = MISSING | {
    "undervote", "under vote", "under-vote", "under", "skipped", "skip", "blank", "(blank)",
    "unranked", "not ranked", "no selection", "no preference", "no choice", "--",
    "no opinion", "no answer", "no response", "no rank", "no ranking", "not answered", "undervoted",
    "no vote", "(none)", "(empty)", "(skipped)", "(no answer)", "(did not vote)", "---",
    "no further preference", "no further preferences", "keine angabe", "sans réponse", "-99",
    "-999",
}  # fmt: skip
_OVERVOTES = {"overvote", "over vote", "over-vote", "over", "overvoted"}

# French, Spanish, Portuguese, Italian, German, Dutch, Chinese and Japanese, from first to sixth.
_FOREIGN_ORDINALS = (
    "premi[eè]re?|prim(?:er|eir)?[oa]?|ee?rst(?:e[rs]?)?|一",
    "deuxième|se[cg][ou]nd[eoa]?|zweit(?:e[rs]?)?|tweede|二",
    "troisième|ter(?:cer|ceir|z)[oa]?|dritt(?:e[rs]?)?|derde|三",
    "quatrième|[cq]uart[oa]|vier[dt](?:e[rs]?)?|四",
    "cinquième|quint[oa]|fünft(?:e[rs]?)?|vijfde|五",
    "sixième|se[sx]t[oa]|sechst(?:e[rs]?)?|zesde|六",
)
_FOREIGN_RANKS = (
    "choix|v(?:œ|oe)u|rang|classement|préférence|prefer[eê]n(?:ci|z)a|lugar|puesto|escolha|scelta"
    "|wahl|wunsch|platz|präferenz|keuze|voorkeur|выбор|место|希望|志[愿願]|位"
)
_FOREIGN = re.compile(
    rf"(?<![^\W_])(?:(?:{_FOREIGN_RANKS})[ _#]*(?:n[°ºo]\.? ?)?(\d{{1,3}})"
    rf"|第?(?:(\d{{1,3}})\.?(?:[oaºª°]|[eè]?re?|[eè]me|e|-?[йе])?|({')|('.join(_FOREIGN_ORDINALS)}))"
    rf"[ _-]?(?:{_FOREIGN_RANKS}|opci[oó]n|opção))(?![^\W_])",
    re.IGNORECASE,
)

_NUMBER = r"[-+]?\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]\d\d?)?"
_RANK_CELL = re.compile(
    rf"(?:(?:{_RANK_WORDS}|no\.)[ _]?)?#?({_NUMBER}|{_ORDINALS}) ?(?:st|nd|rd|th|o|°|er|e)?\.?"
    rf"(?: (?:{_RANK_WORDS}))?(?: ?\([^\d()]*\)| [-–] \D+| ?[=:] ?\D+| stars?)?"
)
_ONE_OF_SEVERAL = rf"(?:(?:{_RANK_WORDS}) ?)?\d{{1,4}}(?:st|nd|rd|th)?(?: (?:{_RANK_WORDS}))?"
_SEVERAL = re.compile(rf"{_ONE_OF_SEVERAL}(?:(?: ?[,;|&] ?| ){_ONE_OF_SEVERAL})+", re.I)
# Among ranks these say "not ranked". Among names, they could be the name of an option.
_DECLINED = re.compile(
    r"(no|not|don['’]?t|do not|did not|didn['’]?t|can['’]?t|cannot|prefer not|would not) \D+"
    r"|none|abstain(ed)?|abstention|unsure|undecided|unrated|indifferent|keine \D+|sans \D+"
)
_ORDINAL = rf"(\d{{1,4}}) ?(?:st|nd|rd|th)|({_ORDINALS})"
_RANK_LABELS = [
    re.compile(rf"(?<![a-z\d])(?:{_ORDINAL})[ _-]?(?:{_RANK_WORDS})s?(?![a-z])", re.I),
    re.compile(rf"(?<![a-z])(?:{_RANK_WORDS})[ _.#:-]*(?:no\.? ?)?(\d{{1,4}})(?![\da-z])", re.I),
    re.compile(rf"(?:^|(?<=\[))(?:{_ORDINAL})(?=\]?$)", re.I),
]
# These name a rank only above a column of names.
_FAVOURITE = "favou?rite|fav|priority|best|opci[oó]n"
_BARE_RANK_LABELS = [
    re.compile(r"(?:^[rpc]?|(?<=\[))#?(\d{1,3})(?=\]?$)", re.I),
    re.compile(rf"(?<![a-z\d])(?:{_ORDINAL}|#?(\d\d?)\.?)[ _-](?:{_FAVOURITE}|pick|choice)", re.I),
    re.compile(rf"(?<![a-z])(?:{_FAVOURITE})[ _.#:-]*(\d\d?)(?![\da-z])", re.I),
]
_LAST = re.compile(rf"\b(last|final) ({_RANK_WORDS})\b|^last$|\[last\]$")
_POINTS = re.compile(r"\b(stars?|scores?|points|punkte|p[ou]nt(os|i|en))\b")
_SCORES = re.compile(rf"{_POINTS.pattern}|\b(rat(e|ings?)|out of|agree|satisf\w+)\b")
_ANY_ORDINAL = re.compile(rf"\b(?:{_ORDINAL}|(\d\d?))\b", re.I)
_RANKING = re.compile(r"rank|prefer|order|ballot|vote|choices", re.IGNORECASE)
_BOOKKEEPING = re.compile(
    r"(.* )?((over|under) ?vot\w+|duplicat\w+|skip\w*|exhausted|spoil\w+|(in)?valid|informal"
    r"|flag(s|ged)?|errors?|remade|adjudicated|rejected|verified|checked|audited|reason)( .*)?"
    r"|(has|is|was) .+|(n|num|no\.?|number|total|max)( of)? (rank|mark|choice|pref)\w*"
    r"|(ballot|ranking) length|(ranks?|marks?|choices?) (count|used|given|made)"
)
_SAMPLING_WEIGHT = re.compile(
    r"((survey|sample|sampling|design|final|raked|person|respondent|post ?strat\w*|p) ?)?"
    r"(weights?|wt|wgt|wght)( ?(final|\d+))?|w|gewicht|poids|peso"
)

_ID = re.compile(
    r"|#|no\.|nr\.?|id .*|.* (id|uuid|guid)s?|id|uuid|guid|unnamed:? \d+|(index|level) ?\d*"
    r"|(ballot|paper|voter?|respondent|response|record|row|serial|student|member|user|cvr|entry)"
    r" ?(id|no\.?|nr|num|number|#|name|index|code)?|cast vote record|token|.*time ?stamp.*"
    r"|(.* )?(date|time)|date .*|(created|submitted|updated)( .*)?|.*e ?mail.*|ip( address)?"
    r"|((first|last|full|your) )?name|surname|zeitstempel|horodateur|marca temporal"
)
_WEIGHT = re.compile(
    r"((ballot|vote|voter|survey|sample) )?(weights?|counts?)|wt|wgt|freq|frequency|multiplicity"
    r"|((number|num|no\.?|n|#) ?(of )?)?(votes|voters|ballots|papers)|tally|quantity|qty"
    r"|gewicht|anzahl|häufigkeit|stimmen|poids|effectifs?|voix|peso|votos|frecuencia|voti|aantal"
)
_HEADCOUNT = re.compile(
    r"\b(votes|voters|ballots|papers|slips|students|pupils|members|people|respondents|responses"
    r"|copies|occurrences|stimmen|voix|votos|nombre)\b|^how many$"
)
# A candidate could be called any of these, so the cells must agree.
_COVARIATE = re.compile(
    r"(.* )?(age|sex|gender|year|class|grade|group|region|area|precinct|batch|district|county"
    r"|station|tabulator|style|income|education|party|status|score|duration|progress|finished"
    r"|completed?|check|sum|comments?|notes?|remarks?|feedback|number|num|total)( .*)?"
    r"|ward( no| name| code)?|no|n|w"
)


class RankLabel(NamedTuple):
    question: str
    rank: int
    is_bare: bool


def names_an_id(label: str) -> bool:
    """Ids, timestamps and personal details: what tells voters apart, and is never kept."""
    return bool(_ID.fullmatch(words(label)))


def names_a_weight(label: str) -> bool:
    return bool(_WEIGHT.fullmatch(words(label)))


def names_a_sampling_weight(label: str) -> bool:
    return bool(_SAMPLING_WEIGHT.fullmatch(words(label)))


def names_a_ranking(label: str) -> bool:
    return bool(_RANKING.search(label))


def names_points(label: str) -> bool:
    return bool(_POINTS.search(words(label)))


def names_scores(label: str) -> bool:
    return bool(_SCORES.search(words(label))) and not re.search("rank|order|prefer", words(label))


def names_the_last(text: str) -> bool:
    return bool(_LAST.search(words(text)))


def names_bookkeeping(label: str) -> bool:
    """What an export says about a ballot, such as ``overvote_rank`` or ``is_valid``."""
    return bool(_BOOKKEEPING.fullmatch(words(label)))


def names_no_candidate(label: str) -> bool:
    """Whether only its cells could show that a column is a candidate's."""
    is_weight = names_a_weight(label) or (len(label) > 1 and names_a_sampling_weight(label))
    return is_weight or names_an_id(label) or names_bookkeeping(label)


def may_name_a_weight(label: str) -> bool:
    return bool(_HEADCOUNT.search(words(label)))


def names_a_trait(label: str) -> bool:
    return words(label) in {"age", "sex", "gender", "year", "class", "grade", "precinct", "batch"}


def names_a_covariate(label: str) -> bool:
    return bool(_COVARIATE.fullmatch(words(label))) or names_a_weight(label)


def in_english(text: str) -> str:
    """Text with ``Zweite Wahl`` as ``2th choice`` and ``Choix 2`` as ``choice 2``, to be parsed."""

    def translated(found: re.Match[str]) -> str:
        if found[1]:
            return f"choice {found[1]}"
        return f"{found[2] or (found.lastindex or 0) - 2}th choice"

    return _FOREIGN.sub(translated, text, count=1)


def rank_label(label: str) -> RankLabel | None:
    """The rank in ``Rank 2``, ``Mayor 2nd choice`` or ``Mayor [Second]``, and the other words."""
    label = in_english(label)
    for pattern in (*_RANK_LABELS, *_BARE_RANK_LABELS):
        if found := pattern.search(label):
            number = next(filter(None, found.groups())).casefold()
            rest = f"{label[: found.start()]} {label[found.end() :]}"
            # Some cast-vote records add "of 5" and a serial number that differs by column.
            question = " ".join(re.sub(r"\(\d+\)|\[ *\]| of \d+\b", " ", rest).split())
            rank = _ORDINAL_WORDS.get(number) or int(number)
            return RankLabel(question.strip(" :_,"), rank, pattern in _BARE_RANK_LABELS)
    return None


def mentions_rank(label: str, rank: int) -> bool:
    """Whether a label has this number in it, as a figure or an ordinal."""
    found = (next(filter(None, groups)) for groups in _ANY_ORDINAL.findall(words(label)))
    return any((_ORDINAL_WORDS.get(number) or int(number)) == rank for number in found)


def grid_label(label: str) -> tuple[str, str] | None:
    """The question and the item in ``Question [Item]``."""
    if not label.endswith("]"):
        return None
    depth = 0
    for place in range(len(label) - 1, -1, -1):
        depth += (label[place] == "]") - (label[place] == "[")
        if depth == 0:
            return label[:place].strip(), label[place + 1 : -1].strip()
    return None


def folded(text: str) -> str:
    """Text without its letter case or character width."""
    return unicodedata.normalize("NFKC", text).casefold()


def is_skip(text: str) -> bool:
    return folded(text).removesuffix(".") in _SKIPS


def is_tick(text: str) -> bool:
    return folded(text) in {"x", "✓", "✔", "true", "*", "/"}


def is_overvote(text: str) -> bool:
    return folded(text).removesuffix(".") in _OVERVOTES


def declines(text: str) -> bool:
    return bool(_DECLINED.fullmatch(folded(text)))


def several_ranks(text: str) -> list[int]:
    """The ranks in ``1st, 2nd`` or ``1;3``."""
    is_several = len(text) < 500 and _SEVERAL.fullmatch(text)
    return [int(number) for number in re.findall(r"\d+", text)] if is_several else []


def rank_value(text: str) -> float:
    """The number in ``2``, ``2.0``, ``2nd`` or ``Second choice``; NaN for a skip."""
    if len(text) < 16 and text.isascii() and text.isdigit():
        return float(text)
    if is_skip(text):
        return math.nan
    if found := len(text) < 200 and _RANK_CELL.fullmatch(in_english(folded(text))):
        return float(_ORDINAL_WORDS.get(found.group(1)) or found.group(1).replace(",", "."))
    return NOT_A_NUMBER
