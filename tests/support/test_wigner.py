import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

from ramseykit.support.wigner import band_width, wigner_band


@pytest.mark.parametrize("n", [1, 2, 7, 150])
@pytest.mark.parametrize("angle", [0.0, 1e-9, 0.03, -0.4, np.pi / 2, 2.5, -np.pi])
def test_the_band_is_the_whole_rotation_matrix(n, angle):
    width, columns = band_width(n, angle), np.arange(n + 1)
    padded = np.zeros((n + 1 + 2 * width, n + 1))
    padded[columns + np.arange(2 * width + 1)[:, None], columns] = wigner_band(n, angle, columns, width)
    wanted = (-1j * angle * qutip.jmat(n / 2, "y", dtype="dense")).expm().full().real
    assert_allclose(padded, np.pad(wanted, [(width, width), (0, 0)]), atol=2e-13)
