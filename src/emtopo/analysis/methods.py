"""This module says which method gives the results of each volume and each cable, band by band."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from emtopo.analysis.few_modes.clusters import BY_BALANCE, BY_MODES
from emtopo.analysis.wiring.harness import Harness
from emtopo.analysis.wiring.high_wires import heights_of
from emtopo.analysis.wiring.ranges import highest_frequency
from emtopo.arrays import Real
from emtopo.model.placing import placed_boxes
from emtopo.model.system import System
from emtopo.model.values.fields import EXTERIOR
from emtopo.physics import slender_body
from emtopo.physics.cavities.few_modes import flat_box
from emtopo.physics.cavities.overmoded import box_lengths, lowest_usable_frequencies, lowest_usable_frequency
from emtopo.physics.constants import LIGHT
from emtopo.physics.wiring import high_wires

_BALANCE, _PER_WAVENUMBER = "power balance", LIGHT / (2 * math.pi)


def methods_of(system: System, receiver: Harness | None, frequency: Real) -> Iterator[tuple[str, str, float, float]]:
    """A subject, a method, and the part of the band that it holds in."""
    lowest, highest = float(frequency[0]), float(frequency[-1])
    for subject, ends in _ends(system, receiver):
        low = lowest
        for method, end in ends.items():
            if end > low and low <= highest:
                yield subject, method, low, min(end, highest)
                low = end


def _ends(system: System, receiver: Harness | None) -> Iterator[tuple[str, dict[str, float]]]:
    placed = placed_boxes(system)
    if system.body:
        top = slender_body.THICK / (system.body.diameter / 2) * _PER_WAVENUMBER
        yield EXTERIOR, {"slender body": top, "endless walls": math.inf}
    elif any(EXTERIOR in aperture.between for aperture in system.apertures.values()):
        yield EXTERIOR, {"endless walls": math.inf}
    sizes = np.array([(volume.capacity, volume.surface) for volume in system.volumes.values()]).reshape(-1, 2)
    firsts = (flat_box(*sizes.T)[0] * _PER_WAVENUMBER).tolist()
    boxes = box_lengths(volume.box for volume in system.volumes.values())
    usables = lowest_usable_frequencies(sizes[:, :1], *boxes)[:, 0].tolist()
    for (name, volume), first, usable in zip(system.volumes.items(), firsts, usables, strict=True):
        if name in placed:
            own, both = (
                lowest_usable_frequency(volume.capacity, volume.box, modes) for modes in (BY_MODES, BY_BALANCE)
            )
            modes = "its own modes, free-standing" if volume.free_standing else "its own modes"
            yield name, {modes: own, "passing over": both, _BALANCE: math.inf}
        else:
            yield name, {"near field": min(first, usable), "few modes": usable, _BALANCE: math.inf}
    heights = heights_of(receiver.cabling) if receiver else {}
    for name, height in heights.items():
        assert receiver
        top = highest_frequency(receiver, name, True)[0]
        ends = {"line theory": high_wires.LINE, "passing over": high_wires.ANTENNA, "antenna": math.inf}
        yield (
            f"cable {name}",
            {key: min(end * LIGHT / height, top) for key, end in ends.items()} | {"bound alone": math.inf},
        )
