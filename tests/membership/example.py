import stvlab as sl


def example():
    ballots = sl.datasets.load("simulated-poll").sample(40)
    return (
        sl.GradeOfMembership(2, support_prior=3),
        ballots,
        {"draws": 500, "warmup": 50, "chains": 2, "starts": 2},
    )
