import numpy as np
import pytest
from scipy.special import factorial, lpmv

from copol.spherical.waves import far_field, legendre_terms


@pytest.mark.parametrize("order", [0, 1, 2, 7])
def test_legendre_terms_against_scipy(order):
    theta, n = np.array([3.0, 50, 90, 171]), np.arange(max(order, 1), 13)[:, None]

    def legendre(degrees):
        norm = np.sqrt((n + 0.5) * factorial(n - order) / factorial(n + order))
        return (-1) ** order * norm * lpmv(order, n, np.cos(np.radians(degrees)))

    ratio, slope = (term[n[:, 0]] for term in legendre_terms(order, 12, theta))
    difference = (legendre(theta + 1e-4) - legendre(theta - 1e-4)) / np.radians(2e-4)
    np.testing.assert_allclose(
        ratio, order * legendre(theta) / np.sin(np.radians(theta)), atol=1e-9
    )
    np.testing.assert_allclose(slope, difference, atol=1e-6)


def test_modes_are_orthonormal_to_a_high_degree():
    degree, order = 200, 30
    generator = np.random.default_rng(0)
    q = generator.normal(size=(2, 2 * order + 1, 2 * (degree + 1))).view(complex)
    q *= np.arange(degree + 1) >= np.maximum(abs(np.arange(-order, order + 1)), 1)[:, None]
    cosines, weights = np.polynomial.legendre.leggauss(degree + 2)
    fields = far_field(q, np.degrees(np.arccos(cosines)), np.arange(0, 360, 5.0))
    mean = weights @ (abs(np.array(fields)) ** 2).sum(axis=0).mean(axis=1) / 2
    assert mean == pytest.approx((abs(q) ** 2).sum(), rel=1e-10)
