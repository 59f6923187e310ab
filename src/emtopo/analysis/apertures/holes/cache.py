"""This module keeps the frequencies that were solved for a hole on disk."""

from __future__ import annotations

import numpy as np

from emtopo.analysis import disk
from emtopo.physics.apertures.modes import Sample

SOLVER_VERSION = 3  # raised with every change to the meshes or the solvers
_MOST_SAMPLES = 600  # in one file


class Shelf:
    """The samples of one shape on one mesh, by wavenumber."""

    def __init__(self, key: object) -> None:
        self._key = SOLVER_VERSION, key
        self._samples, self._changed = self._read(), False

    def __contains__(self, k: float) -> bool:
        return _rounded(k) in self._samples

    def __getitem__(self, k: float) -> Sample:
        return self._samples[_rounded(k)]

    def put(self, k: float, sample: Sample) -> None:
        self._samples[_rounded(k)], self._changed = sample, True

    def _read(self) -> dict[float, Sample]:
        if not (stored := disk.read(self._key)):
            return {}
        values, patterns = stored["values"].tolist(), stored["patterns"]
        rows = zip(values, patterns if len(patterns) else [None] * len(values), strict=True)
        return {k: Sample(cross_section, phase, pattern) for (k, cross_section, phase), pattern in rows}

    def save(self) -> None:
        if self._changed:
            latest = list(self._samples.items())[-_MOST_SAMPLES:]
            values = np.array([(k, sample.cross_section, sample.phase) for k, sample in latest])
            patterns = np.array([sample.pattern for _, sample in latest if sample.pattern is not None])
            disk.write(self._key, {"values": values, "patterns": patterns})


def _rounded(k: float) -> float:
    return float(f"{k:.11g}")
