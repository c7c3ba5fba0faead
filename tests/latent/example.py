import stvlab as sl


def example():
    ballots = sl.datasets.load("simulated-poll").sample(60)
    return sl.LatentSpace(1, prior_sd=0.5), ballots, {"draws": 300, "warmup": 100}
