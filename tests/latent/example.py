import stvlab as sl


def example():
    ballots = sl.datasets.load("simulated-poll").sample(60)
    return sl.LatentSpace(1), ballots, {"draws": 200, "warmup": 60}
