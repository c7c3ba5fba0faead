import stvlab as sl


def example():
    poll = sl.datasets.load("simulated-poll").sample(400)
    return sl.Mixture(2, damping="monotone", gating="age"), poll, {"starts": 2}
