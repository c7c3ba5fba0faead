"""Simulated elections, written as survey tools, statistics packages and people write them."""

import csv
import io
import json
from collections import Counter
from typing import NamedTuple

import numpy as np

PEOPLE = ["Ada Moss", "Ben Okoro", "Chloé Roy", "Dev Patel", "Eva Lind"]
FOODS = ["Pizza", "Sushi", "Tacos", "Curry"]
ORDINALS = ["1st", "2nd", "3rd", "4th", "5th"]
WORDS = ["First", "Second", "Third", "Fourth", "Fifth"]


class Poll:
    """The true election, and the blocks of columns that a file is made of."""

    def __init__(self, names, size, complete, seed):
        self.names, self.size, self.rng = names, size, np.random.default_rng(seed)
        worth = np.linspace(1.2, 0, len(names))[self.rng.permutation(len(names))]
        self.orders = []
        for row in range(size):
            order = np.argsort(-worth - self.rng.gumbel(size=len(names)))
            length = len(names) if complete or row == 0 else self.rng.integers(1, len(names) + 1)
            self.orders.append([names[n] for n in order[:length]])

    def column(self, label, cell):
        return [[label, *(cell(row) for row in range(self.size))]]

    def pick(self, label, *values):
        return self.column(label, lambda _: values[self.rng.integers(len(values))])

    def number(self, label, low, high):
        return self.column(label, lambda _: int(self.rng.integers(low, high + 1)))

    def serial(self, label, first=1, form="{}"):
        return self.column(label, lambda row: form.format(row + first))

    def time(self, label, form="2024-03-05 10:{:02}:{:02}"):
        return self.column(label, lambda row: form.format(row // 9 % 60, row * 7 % 60))

    def grid(self, label="{}", rank=str, blank=""):
        """A column for each candidate."""
        return [
            [label.format(name, n=n + 1)]
            + [rank(o.index(name) + 1) if name in o else blank for o in self.orders]
            for n, name in enumerate(self.names)
        ]

    def ranks(self, labels, name=str, blank=""):
        """A column for each rank."""
        if isinstance(labels, str):
            labels = [
                labels.format(n + 1, o=ORDINALS[n], w=WORDS[n], z=n) for n in range(len(self.names))
            ]
        return [
            [label] + [name(o[n]) if n < len(o) else blank for o in self.orders]
            for n, label in enumerate(labels[: len(self.names)])
        ]

    def lists(self, label, join):
        return self.column(label, lambda row: join(self.orders[row]))

    def ovals(self, label, yes=1, no=0, by_rank=True):
        pairs = [(r, name) for r in range(len(self.names)) for name in self.names]
        return [
            [label.format(name, r=r + 1, o=ORDINALS[r])]
            + [yes if o[r : r + 1] == [name] else no for o in self.orders]
            for r, name in (pairs if by_rank else sorted(pairs, key=lambda pair: pair[1]))
        ]

    def long(self, labels, row, shuffle=False, unranked=None):
        rows = [
            row(v + 1, name, o.index(name) + 1 if name in o else unranked)
            for v, o in enumerate(self.orders)
            for name in (o if unranked is None else self.names)
        ]
        if shuffle:
            self.rng.shuffle(rows)
        return [list(column) for column in zip(labels, *rows, strict=True)]

    def counted(self, label, block):
        """The block's distinct rows, after a column of their counts."""
        rows = Counter(zip(*(column[1:] for column in block), strict=True)).most_common()
        labels = [label, *(column[0] for column in block)]
        return [list(c) for c in zip(labels, *((n, *row) for row, n in rows), strict=True)]

    def code(self, name, first=1):
        return self.names.index(name) + first


def text(*blocks, above=(), below=(), under=(), header=True, **dialect):
    first, *rows = zip(*(column for block in blocks for column in block), strict=True)
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([*above, *[first][:header], *under, *rows, *below])
    return stream.getvalue()


class Imitation(NamedTuple):
    write: object
    names: list = FOODS
    asks: bool = False  # whether a question is fair
    complete: bool = False  # whether the tool makes voters rank everyone
    coded: int | None = None  # the first number, where candidates are only numbers


def qualtrics(p, block, second, *more):
    blocks = [
        *p.time("StartDate"),
        *p.time("EndDate"),
        *p.pick("Status", 0),
        *p.serial("IPAddress", form="10.0.0.{}"),
        *p.pick("Progress", 100),
        *p.number("Duration (in seconds)", 20, 300),
        *p.pick("Finished", 1),
        *p.serial("ResponseId", form="R_3kTq{}x"),
        *p.pick("RecipientLastName", ""),
        *p.pick("LocationLatitude", 53.33, 51.5),
        *p.pick("DistributionChannel", "anonymous"),
        *p.pick("UserLanguage", "EN"),
    ]
    rest = [column for extra in more for column in extra]
    texts = [c[0] for c in blocks] + second + [f"About you: {c[0]}" for c in rest]
    ids = [json.dumps({"ImportId": f"QID{n}"}) for n in range(len(texts))]
    return text(blocks, block, rest, under=[texts, ids])


def monkey(p, block, second):
    front = [
        *p.serial("Respondent ID", 114400000001),
        *p.pick("Collector ID", 430000001),
        *p.time("Start Date", "03/05/2024 10:{:02}:{:02} AM"),
        *p.pick("IP Address", ""),
        *p.pick("Custom Data 1", ""),
    ]
    for n, column in enumerate(block):
        column[0] = "" if n else "Please rank these"
    back = p.pick("What is your year?", "First", "Second", "Third")
    return text(front, block, back, under=[[""] * 5 + second + ["Response"]])


def lime(p):
    return (
        p.serial("Response ID")
        + p.time("Date submitted")
        + p.pick("Last page", 1, 2)
        + p.pick("Start language", "en")
        + p.number("Seed", 10**8, 10**9)
    )


def microsoft(p, labels=("ID", "Start time", "Completion time", "Email", "Name")):
    return (
        p.serial(labels[0])
        + p.time(labels[1])
        + p.time(labels[2])
        + p.pick(labels[3], "anonymous")
        + p.pick(labels[4], "")
    )


def dominion(p):
    block = p.ovals("{}({r})")
    front = (
        p.serial("CvrNumber", form='="{}"')
        + p.pick("TabulatorNum", 1, 2)
        + p.number("BatchId", 1, 4)
        + p.serial("RecordId")
        + p.pick("BallotType", "Type 1", "Type 2")
    )
    labels, names = [c[0] for c in front], [c[0] for c in block]
    contest = ["Mayor (Number of positions=1, Number of ranks=5)"] * len(block)
    rows = [["General Election", "5.10"], [""] * 5 + contest, [""] * 5 + names]
    return text(front, block, above=[*rows, labels + ["NON"] * len(block)], header=False)


def ordinal(rank):
    return ORDINALS[rank - 1]


def closed(order):
    return ";".join(order) + ";"


def stamp(p, label="Timestamp"):
    return p.time(label, "2024/03/05 10:{:02}:{:02} AM GMT")


def translated(labels, time, age, **dialect):
    return Imitation(
        lambda p: text(stamp(p, time), p.ranks(labels), p.number(age, 18, 70), **dialect)
    )


def worded(words):
    words = words.split(",")
    return Imitation(lambda p: text(stamp(p), p.grid("Q [{}]", lambda r: words[r - 1])))


def long(labels, row, **options):
    return Imitation(lambda p: text(p.long(labels.split(","), row, **options)))


def plain(*parts, names=FOODS, asks=False, complete=False, coded=None, **dialect):
    return Imitation(
        lambda p: text(*(part(p) for part in parts), **dialect), names, asks, complete, coded
    )


def grid(*arguments, **options):
    return lambda p: p.grid(*arguments, **options)


def ranks(*arguments, **options):
    return lambda p: p.ranks(*arguments, **options)


def lists(*arguments):
    return lambda p: p.lists(*arguments)


def pick(*arguments):
    return lambda p: p.pick(*arguments)


def number(*arguments):
    return lambda p: p.number(*arguments)


def serial(*arguments):
    return lambda p: p.serial(*arguments)


def numbers(p, order, joint, first=1):
    return joint.join(str(p.code(name, first)) for name in order)


QUOTED = {"quoting": csv.QUOTE_NONNUMERIC}
COMMENTS = ("", "", "Nice poll", "Too long, sorry", "I like Pizza; also Tacos", "none")
IMITATIONS = {
    "google grid": plain(stamp, grid("Rank the foods [{}]")),
    "google ordinals": plain(stamp, grid("Rank them (1 = best) [{}]", ordinal)),
    "google no question": plain(stamp, grid(" [{}]", lambda r: f"{ordinal(r)} Choice")),
    "google ends named": worded("1 (best),2,3,4 (worst)"),
    "google ends dashed": worded("1 - Most preferred,2,3,4 - Least preferred"),
    "google hashes": worded("#1,#2,#3,#4"),
    "google choice n": worded("Choice 1,Choice 2,Choice 3,Choice 4"),
    "google last": worded("First choice,Second choice,Third choice,Last choice"),
    "google top": worded("Top choice,2nd choice,3rd choice,4th choice"),
    "google french": worded("1er choix,2e choix,3e choix,4e choix"),
    "google french words": worded("Premier choix,Deuxième choix,Troisième choix,Quatrième choix"),
    "google spanish": worded("1º,2º,3º,4º"),
    "google spanish words": worded("Primera opción,Segunda opción,Tercera opción,Cuarta opción"),
    "google german": worded("Platz 1,Platz 2,Platz 3,Platz 4"),
    "google japanese": worded("第1希望,第2希望,第3希望,第4希望"),
    "google ranks as rows": plain(stamp, ranks("Vote for president [{o} choice]"), names=PEOPLE),
    "google dropdowns": plain(
        stamp, serial("Email Address", 1, "s{}@example.org"), ranks("{w} preference")
    ),
    "google quiz": plain(stamp, pick("Score", "0 / 0"), grid("Order [{}]")),
    "google scale beside": plain(stamp, grid("Rank [{}]"), number("How hungry are you?", 1, 5)),
    "google comments": plain(stamp, grid("Rank [{}]"), pick("Any comments?", *COMMENTS)),
    "google checkboxes": plain(
        stamp, pick("Which days suit?", "Mon", "Mon;Tue", "Tue;Wed", "Mon;Tue;Wed"), grid("Q [{}]")
    ),
    "google checkboxes and ranks": plain(
        stamp, ranks("Choice {}"), pick("Diet", "Vegan", "Vegan, Halal", "Halal, No nuts", "")
    ),
    "google a question each": plain(stamp, grid("How do you rank {}?")),
    "google favourite beside": plain(stamp, pick("Last eaten", *FOODS), ranks("Rank {}")),
    "microsoft": plain(microsoft, lists("Rank the foods", closed), complete=True),
    "microsoft points": plain(
        microsoft,
        pick("Total points", ""),
        lists("Rank them", closed),
        pick("Points - Rank them", ""),
        pick("Feedback - Rank them", ""),
        number("Rate the course", 1, 5),
        complete=True,
    ),
    "microsoft commas": plain(
        microsoft,
        lists("Order these", closed),
        names=["Fish, chips", "Tea, no milk", "Soup", "Pie"],
        complete=True,
    ),
    "microsoft ticks beside": plain(
        microsoft,
        pick("Which apply?", "Student;", "Student;Staff;", "Staff;Parent;", "Parent;"),
        lists("Your order", closed),
        complete=True,
    ),
    "microsoft german": plain(
        lambda p: microsoft(p, ["ID", "Startzeit", "Fertigstellungszeit", "E-Mail", "Name"]),
        lists("Bitte sortieren", closed),
        complete=True,
        delimiter=";",
    ),
    "qualtrics": Imitation(
        lambda p: qualtrics(p, p.grid("Q1_{n}"), [f"Rank these - {n}" for n in p.names])
    ),
    "qualtrics codes beside": Imitation(
        lambda p: qualtrics(
            p,
            p.grid("Q3_{n}", blank=-99),
            [f"Drag to order - best first. - {n}" for n in p.names],
            p.number("Q4", 1, 2),
            p.number("Q5", 1, 5),
        ),
        PEOPLE,
    ),
    "qualtrics display order": Imitation(
        lambda p: qualtrics(
            p,
            p.grid("Q1_{n}"),
            [f"Rank these - {n}" for n in p.names],
            p.column("Q1_DO", lambda _: "|".join(p.rng.permutation(p.names))),
        ),
        complete=True,
        asks=True,
    ),
    "surveymonkey": Imitation(lambda p: monkey(p, p.grid(), p.names)),
    "surveymonkey n/a": Imitation(lambda p: monkey(p, p.grid(blank="N/A"), p.names), PEOPLE),
    "surveymonkey menus": Imitation(
        lambda p: monkey(p, p.ranks("{}"), [f"{o} choice" for o in ORDINALS[:4]])
    ),
    "limesurvey": plain(lime, ranks("Order the foods [Rank {}]")),
    "limesurvey codes": plain(lime, ranks("G01Q02[{}]")),
    "limesurvey french": plain(lime, ranks("Classez [Classement {}]"), delimiter=";"),
    "limesurvey for R": plain(lime, ranks("food_{}", blank="NA")),
    "kobo": plain(
        lambda p: p.time("start"),
        ranks("group_rank/_{o}_choice"),
        serial("_id", 55001),
        serial("_index"),
    ),
    "redcap": plain(
        serial("record_id"), grid("rank_{}"), pick("survey_complete", 2), number("sex", 0, 1)
    ),
    "typeform": plain(serial("#", 1, "a9f{}kq"), lists("Rank these", ",".join), complete=True),
    "jotform": plain(
        stamp,
        lists("Order", lambda o: "\n".join(f"{n + 1}: {name}" for n, name in enumerate(o))),
    ),
    "typed numbered list": plain(
        lists("Vote", lambda o: ", ".join(f"{n + 1}. {name}" for n, name in enumerate(o)))
    ),
    "typed arrows": plain(serial("Voter"), lists("Ballot", " -> ".join), names=PEOPLE),
    "typed signs": plain(lists("Ranking", " ≻ ".join)),
    "typed slashes": plain(serial("Voter"), lists("Preferences", " / ".join), names=PEOPLE),
    "json lists": plain(serial("user_id", 300), lists("ranking", json.dumps), names=PEOPLE),
    "python tuples": plain(serial("", 0), lists("ballot", lambda o: str(tuple(o)))),
    "postgres arrays": plain(serial("id"), lists("choices", lambda o: "{" + ",".join(o) + "}")),
    "R vectors": plain(
        serial(""), lists("prefs", lambda o: "c(" + ", ".join(f'"{n}"' for n in o) + ")")
    ),
    "numbered lists": plain(
        serial("voter"), lambda p: p.lists("ranking", lambda o: numbers(p, o, ">")), coded=1
    ),
    "numbered orders": plain(
        serial("voter"), lambda p: p.lists("order", lambda o: numbers(p, o, ",")), coded=1
    ),
    "ES&S": plain(
        serial("Cast Vote Record", 1201),
        pick("Precinct", "Ward 1", "Ward 2"),
        pick("Ballot Style", "CAN 1", "CAN 2"),
        ranks("Rep. to Congress {o} Choice District 2", blank="undervote"),
        names=["DEM Moss, Ada (5471)", "REP Okoro, Ben", "Roy, Chloé", "Patel, Dev K."],
    ),
    "minneapolis": plain(
        pick("Precinct", "W-1 P-01", "W-2 P-03"),
        ranks("{o} Choice Mayor", str.upper, "undervote"),
        pick("Count", 1),
        names=[name.upper() for name in PEOPLE],
    ),
    "new york": plain(
        serial("Cast Vote Record"),
        lambda p: p.ranks(
            "DEM Mayor Choice {} of 4 Citywide (024306)",
            lambda name: p.code(name, 217601),
            "undervote",
        ),
        coded=217601,
    ),
    "cruncher": plain(serial("ballotID"), ranks("rank{}", blank="skipped"), pick("weight", 1)),
    "dominion": Imitation(dominion, PEOPLE),
    "hart ovals": plain(serial("CvrId"), lambda p: p.ovals("{} - Rank {r}", "X", "")),
    "dummies": plain(lambda p: p.ovals("rank{r}_{}", True, False)),
    "ovals by candidate": plain(serial("Ballot"), lambda p: p.ovals("{} [{o}]", by_rank=False)),
    "R row names": plain(serial(""), grid(blank="NA"), **QUOTED),
    "R write.table": Imitation(
        lambda p: text(p.serial(""), p.grid(blank="NA"), delimiter=" ", **QUOTED)[3:]
    ),
    "R write.csv2": plain(serial(""), grid(blank="NA"), number("Alter", 18, 80), delimiter=";"),
    "R zeros": plain(grid(blank=0)),
    "R X column": plain(serial("X"), grid(blank="NA"), pick("sex", "F", "M")),
    "R V columns": plain(serial(""), ranks("V{}", blank="NA")),
    "pandas floats": plain(serial("", 0), grid(rank=float)),
    "pandas twice": plain(serial("", 0), serial("Unnamed: 0", 0), grid(rank=float)),
    "pandas numbered columns": plain(serial("", 0), ranks("{z}")),
    "pandas from 0": plain(ranks("choice_{z}", blank="None"), asks=True),
    "pandas argsort": plain(grid(rank=lambda r: r - 1), asks=True),
    "pandas value_counts": Imitation(
        lambda p: text((b := p.counted("count", p.ranks("pref{}")))[1:], b[:1])
    ),
    "stata dots": plain(serial("caseid", 1001), grid("rk_{}", blank="."), number("educ", 1, 7)),
    "spss 99": plain(serial("RESPNR"), grid(blank=99), number("AGE", 18, 90), asks=True),
    "spss blanks": plain(serial("id"), grid(blank=" "), number("gender", 1, 2), asks=True),
    "spss null": plain(serial("id"), grid(blank="#NULL!")),
    "mysql null": plain(serial("id"), ranks("choice{}", blank="\\N"), delimiter="\t"),
    "sheet of students": plain(serial("Student", 1, "Pupil {}"), grid(blank="-")),
    "sheet with a year": plain(number("Year", 1, 4), grid(), complete=True),
    "sheet with a group": plain(grid(), number("Group", 1, 3), asks=True),
    "sheet with row sums": plain(
        grid(), lambda p: p.lists("Check", lambda o: len(o) * (len(o) + 1) // 2)
    ),
    "sheet with a title": plain(
        serial("No."), grid(), above=[["Class lunch vote"], ["1 = favourite"], []]
    ),
    "sheet with averages": plain(
        serial("Voter", 1, "V{}"), grid(), below=[[], ["Average", 2.1, 2.45, 1.9, 3.2]]
    ),
    "sheet with a footnote": plain(ranks("Pref {}"), below=[[], ["Counted by the secretary"]]),
    "sheet of years": plain(serial("Judge"), grid(), names=["1984", "Dune", "Emma", "2001"]),
    "sheet like labels": plain(grid(), names=["Time", "Money", "Status", "Location"]),
    "sheet of priorities": plain(serial("ID"), grid(), names=["Price", "Weight", "Size", "Age"]),
    "sheet like a long table": plain(
        serial("id"), pick("Town", "A", "B"), grid(), names=["Value", "Range", "Points", "Order"]
    ),
    "sheet of letters": plain(ranks("{o}"), names=list("ABCD")),
    "sheet of options": plain(serial("ID"), grid(), names=[f"Option {n}" for n in range(1, 5)]),
    "sheet of countries": plain(ranks("Rank {}"), names=["US", "NO", "DE", "IE"]),
    "sheet with none of the above": plain(
        ranks("Choice {}"), names=["Ada", "Ben", "None of the above", "RON"]
    ),
    "medals": plain(
        serial("Judge", 1, "J{}"), ranks(["Gold", "Silver", "Bronze"]), names=FOODS[:3], asks=True
    ),
    "reversed ranks": plain(serial("id"), lambda p: p.ranks("Choice {}")[::-1]),
    "reasons between": plain(
        lambda p: [
            column
            for n, rank in enumerate(p.ranks("Choice {}"))
            for column in (rank, *p.pick(f"Reason for choice {n + 1}", *COMMENTS))
        ]
    ),
    "no header": plain(ranks("{}"), header=False),
    "no header, ids": plain(serial("", 1, "v{}"), ranks("{}"), header=False),
    "ragged lines": Imitation(lambda p: "\n".join(", ".join(o) for o in p.orders), PEOPLE),
    "chevron lines": Imitation(lambda p: "\n".join(" > ".join(o) for o in p.orders), PEOPLE),
    "markdown": Imitation(
        lambda p: "".join(
            f"| {line} |\n"
            for line in text(p.grid(), under=[["---"] * 4], delimiter="|").splitlines()
        )
    ),
    "schedule": Imitation(lambda p: text(p.counted("Number of voters", p.ranks("{o}")))),
    "schedule n": Imitation(lambda p: text(p.counted("n", p.grid()))),
    "schedule freq": Imitation(lambda p: text((b := p.counted("Freq", p.grid()))[1:], b[:1])),
    "schedule german": Imitation(lambda p: text(p.counted("Anzahl", p.ranks("{}. Wahl")))),
    "schedule french": Imitation(lambda p: text(p.counted("Effectif", p.ranks("Choix {}")))),
    "schedule spanish": Imitation(lambda p: text(p.counted("Votos", p.ranks("Opción {}")))),
    "schedule of students": Imitation(
        lambda p: text(p.counted("Students", p.ranks("{o}"))), asks=True
    ),
    "schedule how many": Imitation(
        lambda p: text(p.counted("How many", p.lists("Order", ">".join))), asks=True
    ),
    "schedule polish": Imitation(
        lambda p: text(p.counted("Liczba głosów", p.ranks("Wybór {}"))), asks=True
    ),
    "schedule #": Imitation(lambda p: text(p.counted("#", p.ranks("{o}"))), asks=True),
    "schedule of groups": Imitation(
        lambda p: text(p.counted("Group size", p.ranks("{o}"))), asks=True
    ),
    "judges across": Imitation(
        lambda p: text(
            [["Dish", *p.names]],
            [
                [f"Judge {v + 1}", *(o.index(n) + 1 for n in p.names)]
                for v, o in enumerate(p.orders)
            ],
        ),
        complete=True,
    ),
    "french": translated(
        ["1er choix", "2ème choix", "3ème choix", "4ème choix"], "Horodateur", "Âge"
    ),
    "french words": translated(
        ["Premier vœu", "Deuxième vœu", "Troisième vœu", "Quatrième vœu"], "Horodateur", "Âge"
    ),
    "german words": translated(
        ["Erstwunsch", "Zweitwunsch", "Drittwunsch", "Viertwunsch"], "Zeitstempel", "Alter"
    ),
    "spanish": translated("{}ª preferencia", "Marca temporal", "Edad", delimiter=";"),
    "dutch": translated("{}e keuze", "Tijdstempel", "Leeftijd", delimiter=";"),
    "irish": translated("Rogha {}", "Am", "Aois"),
    "russian": translated("{}-й выбор", "Отметка времени", "Возраст"),
    "chinese": translated(["第一志愿", "第二志愿", "第三志愿", "第四志愿"], "时间", "年龄"),
    "finnish": translated(
        ["Ensimmäinen", "Toinen", "Kolmas", "Neljäs"], "Aikaleima", "Ikä"
    )._replace(asks=True),
    "german blanks": plain(ranks("{}. Wahl", blank="keine Angabe"), delimiter=";"),
    "finnish blanks": plain(ranks("Valinta {}", blank="ei valintaa"), asks=True),
    "no more choices": plain(ranks("Choice {}", blank="No further preference")),
    "placeholder": plain(ranks("Choice {}", blank="-- Select --"), asks=True),
    "abstain": plain(grid("Vote [{}]", ordinal, "Abstain")),
    "do not rank": plain(grid("Vote [{}]", ordinal, "Do not rank")),
    "long": long("voter_id,candidate,rank", lambda v, c, r: (v, c, r)),
    "long shuffled": long("rank,option,user", lambda v, c, r: (r, c, f"u{v}"), shuffle=True),
    "long melted": long("id,variable,value", lambda v, c, r: (v, c, r), unranked=""),
    "long tidy": long("respondent,name,value", lambda v, c, r: (v, c, r), unranked="NA"),
    "long melted ranks": long("id,variable,value", lambda v, c, r: (v, f"choice_{r}", c)),
    "long german": long("Wähler,Kandidat,Rang", lambda v, c, r: (v, c, r)),
    "long spanish": long("votante,opción,posición", lambda v, c, r: (v, c, r)),
    "long from 0": long("ballot,item,position", lambda v, c, r: (v, c, r - 1))._replace(asks=True),
    "long database": long(
        "id,poll_id,ballot_id,choice,preference,created_at",
        lambda v, c, r: (v * 9 + r, 7, v, c, r, f"2024-03-05 10:00:{v % 60:02}"),
    ),
    "long with age": long("subject,age,food,ranking", lambda v, c, r: (v, 20 + v % 7, c, r)),
    "long with ids": long(
        "voter,candidate_id,candidate_name,rank", lambda v, c, r: (v, FOODS.index(c) + 1, c, r)
    ),
    "long mlogit": long("chid,alt,ch", lambda v, c, r: (v, c, r))._replace(asks=True),
    "long points": long("voter,candidate,points", lambda v, c, r: (v, c, 5 - r))._replace(
        asks=True
    ),
    "borda points": plain(grid("Points [{}]", lambda r: 5 - r), asks=True),
    "german points": plain(grid("Punkte [{}]", lambda r: 5 - r), asks=True),
    "eurovision": plain(serial("Jury"), grid(rank=lambda r: [12, 10, 8, 7][r - 1]), asks=True),
    "highest is best": plain(grid("Rank (4 = best) [{}]", lambda r: 5 - r), asks=True),
    "highest in cells": worded("4 (best),3,2,1 (worst)")._replace(asks=True),
}


def tally(ballots, imitation):
    """The ballots under the true names, which a label may have more words around."""
    names = [next((n for n in imitation.names if n in c), c) for c in ballots.candidates]
    counts = Counter()
    for row, count in zip(ballots.rankings.tolist(), ballots.counts.tolist(), strict=True):
        counts[tuple(names[n] for n in row if n >= 0)] += count
    return counts


def truth(poll, imitation):
    if imitation.coded is None:
        return Counter(tuple(order) for order in poll.orders)
    return Counter(tuple(str(poll.code(n, imitation.coded)) for n in o) for o in poll.orders)
