"""Levels in dB, for figures and tables alike."""

import numpy as np
from numpy.typing import ArrayLike

from copol.patterns.constants import Real


def decibels(amplitude: ArrayLike) -> Real:
    """20 log₁₀|·|, held at −300 dB. NaN stays NaN."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(amplitude), 1e-15)))
