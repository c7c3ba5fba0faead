import pytest

import stvlab as sl
from stvlab_widgets.ballot_box.typed import read_typed

NAMES = ["Soup", "Pie", "Stew"]
SOUP, PIE, STEW = NAMES
TWO = [[PIE, SOUP], [SOUP]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Pie > Soup\n\n3 x Soup", [[PIE, SOUP], [SOUP], [SOUP], [SOUP]]),
        ("pie>SOUP >\r\n soup ", TWO),
        ("Pie, Soup\nSoup;", TWO),
        ("Pie\tSoup\nSoup\t", TWO),
        ("2× Pie -> Stew\n1: Soup\n1xStew", [[PIE, STEW], [PIE, STEW], [SOUP], [STEW]]),
        ("Soup,Pie,Stew\n2,1,\n1,,", TWO),
        ("Soup\tPie\n2\t1", TWO[:1]),
        ("1st choice\t2nd choice\nPie\tSoup\nSoup\t", TWO),
        ("Ranking\nPie > Soup\nSoup", TWO),
        ("Rank 1,Rank 2,Count\nPie,Soup,1\nSoup,,2", [*TWO, [SOUP]]),
        (
            "Timestamp\tLunch [Soup]\tLunch [Pie]\tLunch [Stew]\n"
            "1/2/2026 10:00:01\tSecond\tFirst\t\n1/2/2026 10:00:09\tFirst\t\t",
            TWO,
        ),
        (
            "ID\tEmail\tRank these\n1\tanonymous\tPie;Soup;Stew;\n2\tanonymous\tStew;Pie;Soup;",
            [[PIE, SOUP, STEW], [STEW, PIE, SOUP]],
        ),
    ],
)
def test_lines_and_tables(text, expected):
    assert read_typed(text, NAMES).rankings == expected


def test_a_name_may_look_like_a_count_or_a_list():
    names = ["4 x 4", "Moss, Ada", "Moss", "A > B", "Xi", "=1+1"]
    typed = read_typed("4 x 4 > Moss, Ada, Moss\n2 x 4 x 4\nA > B > xi > =1+1", names)
    assert typed.rankings == [names[:3], names[:1], names[:1], names[3:]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "nothing to add"),
        ("Pie\n\nSuop > Pie", "Line 3: Unknown candidate 'Suop'. Did you mean 'Soup'"),
        ("Pei, Soup\nPie, Soup\nSoup, Pie", "Line 1: Unknown candidate 'Pei'"),
        ("Pei\nPie\nSoup", "Line 1: Unknown"),
        ("Pie > pie", "'Pie' is ranked twice"),
        ("Pie = Soup", "cannot share a place"),
        ("0 x Pie\n3 x", "Line 1: A count must.*Line 2: This ballot ranks nobody"),
        ("999999999 x Pie", "10,000 ballots at most"),
        ("Soup,Pie,Cake\n1,2,3\n3,1,2", "Unknown candidate 'Cake'"),
        ("Soup,Pie\n1,2\n2,77", "line 3.*not a rank"),
    ],
)
def test_a_problem_is_named(text, words):
    with pytest.raises(sl.InputError, match=words):
        read_typed(text, NAMES)


def test_what_the_reader_left_out_is_told():
    typed = read_typed("Soup,Pie,Stew\n1,2,3\n1,1,2\n2,1,3\n3,2,1\n1,3,2", NAMES)
    assert len(typed.rankings) == 4 and "1 ballot left out" in typed.notes[0]
