import numpy as np
from scipy.linalg import expm

from emtopo.physics.wiring.lines import LineWaves, lossy_waves

from support import close


def test_a_line_whose_two_modes_coalesce_still_follows_the_chain_matrix():
    # A complex symmetric Z with one eigenvector only.
    impedance, admittance = np.array([[3 + 10j, 1j], [1j, 1 + 10j]]), 1e-3j * np.eye(2)
    waves = lossy_waves(impedance[None], admittance[None])
    chain = expm(-2.0 * np.block([[0 * impedance, impedance], [admittance, 0 * impedance]]))
    start = np.vstack([np.eye(2), waves.admittance[0]])
    assert chain @ start == close(start @ waves.propagation(2.0)[0], abs=1e-12)
    plain = lossy_waves(np.array([10j * np.eye(2)] * 2), np.array([admittance] * 2))
    assert chain @ start == close(start @ LineWaves.joined([plain, waves]).propagation(2.0)[2], abs=1e-12)
