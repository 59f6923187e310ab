import numpy as np
import pytest
from scipy.stats import invgauss

from emtopo.physics.cavities.few_modes import levels

from support import close


@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
def test_the_spread_of_overlapping_modes_is_an_inverse_gaussian(share):
    overlap = np.geomspace(1e-3, 300, 157)
    (level,) = levels(None, overlap, [share])
    below, above = (invgauss.cdf(level * factor, 1 / overlap, scale=overlap) for factor in (0.999, 1.001))
    assert ((below < share) & (share < above)).all()


def test_the_spread_goes_as_the_overlap_for_a_lone_mode_and_vanishes_for_very_many():
    (level,) = levels(None, np.array([0, 1e-200, 1e-12, 1e-6, 1e9, np.inf]), [0.5])
    # Lévy's distribution has its median at 2.198 times its scale.
    assert level[1:4] == close(2.198 * np.array([1e-200, 1e-12, 1e-6]), 1e-3)
    assert 0 < level[0] < 1e-290
    assert level[4:] == close([1, 1], 1e-6)
