"""Far-field spherical wave functions, after Hansen (1988), whose time factor is exp(−iωt).

    K₁ₘₙ = c (−i)ⁿ⁺¹ exp(imφ) [ i m P/sinθ θ̂ − dP/dθ φ̂ ]
    K₂ₘₙ = c (−i)ⁿ   exp(imφ) [ dP/dθ θ̂ + i m P/sinθ φ̂ ]

P is the Legendre function of degree n and order |m| with ∫P² sinθ dθ = 1, and
c = √(2/(n(n+1))), times (−1)ᵐ for m > 0. Each |K|² integrates to 4π over the sphere.
"""

import numpy as np

from copol.patterns.constants import Complex, Real


def legendre_terms(order: int, degree: int, theta: Real) -> tuple[Real, Real]:
    """|m|·P/sinθ and dP/dθ for n = 0..degree, each (n, theta). Exact at the poles."""
    sine, cosine = np.sin(np.radians(theta)), np.cos(np.radians(theta))
    m = max(order, 1)
    # The recurrence runs on P/sinθ, which stays finite where sinθ is zero.
    over_sine = np.zeros((degree + 1, len(theta)))
    steps = np.arange(1, m + 1)
    over_sine[m] = np.sqrt(np.prod((2 * steps + 1) / (2 * steps)) / 2) * sine ** (m - 1)
    for n in range(m + 1, degree + 1):
        back = np.sqrt(((n - 1) ** 2 - m**2) / (4 * (n - 1) ** 2 - 1))
        ahead = np.sqrt((4 * n**2 - 1) / (n**2 - m**2))
        over_sine[n] = ahead * (cosine * over_sine[n - 1] - back * over_sine[n - 2])
    degrees = np.arange(degree + 1)[:, None]
    if order == 0:
        return np.zeros_like(over_sine), -np.sqrt(degrees * (degrees + 1)) * sine * over_sine
    lower = np.sqrt(np.maximum(degrees**2 - m**2, 0) * (2 * degrees + 1) / abs(2 * degrees - 1))
    slope = degrees * cosine * over_sine - lower * np.roll(over_sine, 1, axis=0)
    return m * over_sine, slope


def far_field(q: Complex, theta: Real, phi: Real) -> tuple[Complex, Complex]:
    """The θ and φ components of ΣQₛₘₙKₛₘₙ, each (theta, phi).

    `q` has shape (2, 2M + 1, N + 1), for s = 1, 2, m = −M..M and n = 0..N, with M ≤ N.
    """
    highest, degree = q.shape[1] // 2, q.shape[2] - 1
    n = np.arange(degree + 1)
    factor = np.sqrt(2 / np.maximum(n * (n + 1), 1)) * np.array([1, -1j, -1, 1j])[n % 4]
    harmonics = np.zeros((2, len(theta), 2 * highest + 1), complex)
    for order in range(highest + 1):
        ratio, slope = legendre_terms(order, degree, theta)
        for m in {-order, order}:
            first, second = q[:, highest + m] * factor * ((-1) ** m if m > 0 else 1)
            first, turning = -1j * first, 1j * np.sign(m)
            harmonics[0, :, highest + m] = turning * (first @ ratio) + second @ slope
            harmonics[1, :, highest + m] = turning * (second @ ratio) - first @ slope
    waves = np.exp(1j * np.outer(np.arange(-highest, highest + 1), np.radians(phi)))
    return harmonics[0] @ waves, harmonics[1] @ waves
