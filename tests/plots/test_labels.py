from stvlab.plots.labels import surnames


def test_a_surname_in_capitals_is_found_wherever_it_stands():
    names = {
        "GALLAGHER Katy": "GALLAGHER",
        "VAN DUREN Shane": "VAN DUREN",
        "Marc McRAE": "McRAE",
        "G.V. Wright": "Wright",
        "JP Moss": "Moss",
        "ADA LOVELACE": "LOVELACE",
    }
    assert surnames(list(names)) == list(names.values())


def test_a_thing_has_no_surname():
    assert surnames(["Ice cream", "Fish and chips"]) == ["Ice cream", "Fish and chips"]
