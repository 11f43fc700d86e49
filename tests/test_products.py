"""The hand-written products of the integrator, against NumPy's."""

import numba
import numpy as np
import pytest

from rotorpm.solvers.stepping.products import add_product, multiply, padded


@numba.njit
def both(start, vector, matrix, product, total):
    multiply(vector, matrix, product)
    add_product(start, 0.5, vector, matrix, total)


@pytest.mark.parametrize("rows", [0, 1, 13])
@pytest.mark.parametrize("columns", [0, 3, 8, 31, 33, 75])
def test_any_size_gives_numpy_s_product_and_writes_no_further(rows, columns):
    rng = np.random.default_rng(0)
    matrix, vector = padded(rng.normal(size=(rows, columns))), rng.normal(size=rows + 2)
    width = matrix.shape[1]
    start, (product, total) = rng.normal(size=width), np.full((2, width + 40), 7.0)
    both(start, vector, matrix, product, total)
    assert product[:width] == pytest.approx(vector[:rows] @ matrix, abs=1e-14)
    assert total[:width] == pytest.approx(start + 0.5 * vector[:rows] @ matrix, abs=1e-14)
    assert (product[width:] == 7).all()
    assert (total[width:] == 7).all()
