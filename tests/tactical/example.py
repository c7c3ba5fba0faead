from tests.tactical.surveys import MODEL, survey


def example():
    return MODEL, survey(300), {"starts": 3}
