"""This module gives the mean gain and the delay spread between antennas, and says where their fading is known."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from emtopo.analysis.cavities.balance import Balance, marks_of
from emtopo.analysis.cavities.feeds import feed_of
from emtopo.analysis.cavities.lengthwise import Nodes
from emtopo.analysis.cavities.levels import Levels, not_diffuse, with_exterior
from emtopo.analysis.cavities.links.emissions import SHADED, Outlets, outlets_towards
from emtopo.analysis.cavities.network import CavityNetwork, efficiency_of
from emtopo.analysis.cavities.ranges import TOLERATED
from emtopo.analysis.cavities.topology import OUTSIDE
from emtopo.analysis.excitations import PlaneWave, Transmitter
from emtopo.analysis.findings import Findings, Whole
from emtopo.analysis.paths import Gaps
from emtopo.analysis.validity import Cause, Marks, marks_where, merged, moved, of_rows, percentiles, whole
from emtopo.arrays import Index, Mask, Real, any_along
from emtopo.model.cavities.contents import Antenna
from emtopo.model.values.fields import EXTERIOR
from emtopo.reading.errors import Problem

OF_LINKS = ("gain", "delay_spread", "coherence_bandwidth")
_MOST_GAINS = 4_000_000  # values, at the model's own frequencies
_FEWEST_CHANNELS = 5  # with m of them, a deep fade is m/(m − 1) times as likely
_KEYHOLE = Cause(
    "not_rayleigh",
    ("apertures",),
    "{span} a link passes between volumes by openings too small to mix it, so it fades in both, and deeper than this.",
)
_NOT_DIFFUSE = Cause("not_rayleigh", ("absorbers",), "only an antenna in a diffuse field has these percentiles.")
_UNKNOWN_LEAKS = Cause(
    "path_left_out", ("antennas",), "what skins and outer tubes pass to an antenna outside is left out.", only_adds=True
)


@dataclass(frozen=True)
class _Link:
    """`moments` are those of the power's arrival, each over n!, and `assured` is the gain that nothing can shade."""

    moments: Real
    assured: Real
    marks: Marks


def gains(balance: Balance, gaps: Gaps, count: int, wanted: Collection[str]) -> Findings:
    """`count` is how many frequencies the results will have, which decides whether every pair is given."""
    network, findings = balance.network.transmitting, Findings()
    antennas = {
        n: a for n, a in network.system.matched_antennas.items() if a.count and (a.inside != EXTERIOR or a.position)
    }
    senders = list(antennas)
    if len(antennas) * (len(antennas) - 1) * count > _MOST_GAINS:
        driven = np.array(list(network.topology.receivers), object)[network.senders]
        senders = [name for name in antennas if name in driven]
        text = "there are too many pairs for a gain between each; it is given from those that a source drives."
        findings.doubts.append(Problem(("antennas",), text))
    inner = {name for name, antenna in antennas.items() if antenna.inside != EXTERIOR}
    pairs = [(one, other) for one in senders for other in antennas if one != other and (one in inner or other in inner)]
    if not pairs:
        return findings
    orders = 1 if set(OF_LINKS[1:]).isdisjoint(wanted) else 3
    known = dict(_links(balance, gaps, antennas, [name for name in senders if name in inner], orders))
    links = [known.get(pair) or known[pair[::-1]] for pair in pairs]
    moments, assured = np.stack([link.moments for link in links], axis=1), np.array([link.assured for link in links])
    findings.labels["pair"] = list(map(".".join, pairs))
    with np.errstate(divide="ignore", invalid="ignore"):
        findings.values["gain"] = 10 * np.log10(moments[0])
        findings.wholes["gain"] = partial(Whole, findings.values["gain"], least=Whole(10 * np.log10(assured)))
        if orders > 1:
            spread = np.sqrt((2 * moments[2] / moments[0] - (moments[1] / moments[0]) ** 2).clip(0))
            findings.values |= {"delay_spread": spread, "coherence_bandwidth": 1 / (2 * np.pi * spread)}
    marks: Marks = {}
    for row, link in enumerate(links):
        for cause, where in link.marks.items():
            marks.setdefault(cause, np.zeros(assured.shape, bool))[row] = where
    findings.mark("gain_valid", marks)
    findings.mark(whole("gain_valid"), marks_where(SHADED, moments[0] > TOLERATED * assured))
    # An antenna outside is judged by the volume of the other.
    places = [
        tuple(antennas[one if one in inner else other].inside for one, other in (pair, pair[::-1])) for pair in pairs
    ]
    ends = [(first, second) for first, second in places]
    findings.mark("gain_valid", merged(gaps.between("antennas", ends, through_volumes=True), gaps.walls_between(ends)))
    first, second = np.array([[network.topology.rows[place] for place in pair] for pair in places]).T
    groups, few = _mixed_groups(network), moved(balance.low_overlap, lambda where: where[first] | where[second])
    findings.mark(percentiles("gain_valid"), few | marks_where(_KEYHOLE, groups[first] != groups[second]))
    return findings


def _links(
    balance: Balance, gaps: Gaps, antennas: dict[str, Antenna], senders: list[str], orders: int
) -> Iterator[tuple[tuple[str, str], _Link]]:
    network, nodes = balance.network.transmitting, Nodes(balance.network.transmitting)
    node = dict(zip(network.topology.receivers, nodes.of_receivers.tolist(), strict=True))
    efficiency = {name: efficiency_of(antenna, network.frequency) for name, antenna in antennas.items()}
    outlets = {name: outlets_towards(nodes, name) for name in antennas if node[name] == OUTSIDE}
    starts, marks_from = list(dict.fromkeys(node[name] for name in senders)), cache(partial(_marks_from, balance))
    step = max(_MOST_GAINS // (orders * len(nodes.homes) * len(network.frequency)), 1)
    for some in (starts[first : first + step] for first in range(0, len(starts), step)):
        powers = np.zeros((len(some), len(nodes.homes), len(network.frequency)))
        powers[np.arange(len(some)), some] = 1
        responses = np.stack(nodes.respond(powers, orders), axis=1)
        for sender in (name for name in senders if node[name] in some):
            moments, of_volumes = responses[some.index(node[sender])], marks_from(int(nodes.homes[node[sender]]))
            for name in (name for name in antennas if name != sender):
                if name in outlets:
                    is_known = gaps.platform.leaks_are_known(antennas[sender].inside)
                    link = _to_outside(outlets[name], moments, of_volumes, is_known)
                else:
                    marks = {cause: where[nodes.homes[node[name]]] for cause, where in of_volumes.items()}
                    link = _Link(moments[:, node[name]], moments[0, node[name]], marks)
                at_start = {cause: where[nodes.homes[node[sender]]] for cause, where in of_volumes.items()}
                placed = [nodes.homes[end] for end in (node[sender], node[name]) if end >= len(network.total)]
                unplaced = {cause: any_along(where[placed], 0) for cause, where in nodes.marks.items() if placed}
                taken = efficiency[sender] * efficiency[name] * network.ideal_antenna
                yield (
                    (sender, name),
                    _Link(taken * link.moments, taken * link.assured, merged(link.marks, at_start, unplaced)),
                )


def _to_outside(outlets: Outlets, moments: Real, of_volumes: Marks, is_known: bool) -> _Link:
    leaked, delay = moments[:, outlets.nodes] * outlets.spread, outlets.delays[:, None]
    delayed = [leaked[0]]
    if len(leaked) > 1:
        delayed += [leaked[1] + delay * leaked[0], leaked[2] + delay * leaked[1] + delay**2 / 2 * leaked[0]]
    marks = outlets.felt(leaked[0], of_volumes)
    assured = leaked[0][outlets.is_facing].sum(axis=0)
    return _Link(np.sum(delayed, axis=1), assured, marks | marks_where(_UNKNOWN_LEAKS, not is_known))


def _marks_from(balance: Balance, row: int) -> Marks:
    """By volume and frequency, with one watt put into this one."""
    feed = feed_of(balance.network.transmitting, ())
    feed.injected[row] = 1
    return moved(marks_of(balance.ranges, [feed], feed.network.respond(feed.powers()))[0], lambda where: where[0])


def _mixed_groups(network: CavityNetwork) -> Index:
    """By volume and frequency, a number shared by those that enough independent channels join."""
    topology, (pairs, adding) = network.topology, network.topology.neighbours
    areas, size = np.zeros((len(topology.sides), 1)), len(topology.capacity)
    areas[: len(network.system.apertures), 0] = [aperture.wall_area for aperture in network.system.apertures.values()]
    is_wide: Mask = adding @ np.maximum(network.transmitted, areas / 4) >= _FEWEST_CHANNELS * network.ideal_antenna

    @cache
    def groups(pattern: bytes) -> Index:
        first, second = pairs[np.frombuffer(pattern, bool)].T
        joined = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(size, size))
        return np.asarray(connected_components(joined, directed=False)[1])

    return np.array([groups(column.tobytes()) for column in is_wide.T]).T


def fading_marks(balance: Balance, levels: Levels) -> Marks:
    """By scenario, receiver and frequency, where the power that it takes does not follow the exponential law."""
    network, topology = balance.network, balance.network.topology
    is_antenna = np.array([isinstance(each, Antenna) for each in topology.receivers.values()], bool)[:, None]
    if not is_antenna.any():
        return marks_where(_NOT_DIFFUSE, ~is_antenna)
    is_outside, groups = (topology.holders == OUTSIDE)[:, None], cache(partial(_mixed_groups, network))
    has_wave = np.array([any(isinstance(d, PlaneWave) for d in each.drives) for each in balance.scenarios])
    narrow = np.zeros((len(balance.scenarios), *network.received.shape), bool)
    for case, scenario in enumerate(balance.scenarios):
        for volume in {drive.volume for drive in scenario.drives if isinstance(drive, Transmitter)}:
            narrow[case] |= (groups()[topology.holders] != groups()[topology.rows[volume]]) & ~is_outside
    few = of_rows(moved(merged(balance.low_overlap, not_diffuse(levels)), with_exterior), topology.holders)
    steady = ~is_antenna | (is_outside & has_wave[:, None, None])
    return few | marks_where(_KEYHOLE, narrow & is_antenna) | marks_where(_NOT_DIFFUSE, steady)
