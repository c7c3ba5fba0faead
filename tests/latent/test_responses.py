import numpy as np
import pytest

from stvlab.latent.responses import Responses


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    table = rng.standard_normal((4, 3, 5, 37)) * 10.0 ** rng.integers(-6, 6, (4, 3, 1, 1))
    table[1, 2] = 0
    return table.astype(np.float32)


def test_each_coefficients_responses_keep_sixteen_bits_whatever_their_size(table):
    responses = Responses(table)
    for unit, exact in zip(np.eye(12), table.reshape(12, 5, 37), strict=True):
        error = np.abs(responses.moves(unit.reshape(4, 3)) - exact).max()
        assert error <= np.abs(exact).max() * 2**-15


def test_moves_and_their_gradient_are_products_with_one_rounded_table(table):
    responses, rng = Responses(table), np.random.default_rng(1)
    rounded = np.array([responses.moves(unit.reshape(4, 3)) for unit in np.eye(12)], float)
    by_move = rng.uniform(size=(5, 37)) * np.sign(rounded[0])
    sizes = np.abs(rounded).sum(axis=(1, 2))
    error = responses.gradient(by_move).ravel() - np.einsum("per,er->p", rounded, by_move)
    assert (np.abs(error) <= 2e-7 * sizes).all()

    change = rng.standard_normal(12) / np.where(sizes > 0, sizes, 1)
    twin = np.einsum("p,per->er", change, rounded)
    np.testing.assert_allclose(responses.moves(change.reshape(4, 3)), twin, atol=1e-8)
