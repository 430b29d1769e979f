"""The witnesses whose ticks stand for a fleet, and what they did at each tick."""

from dataclasses import dataclass

import numpy as np

from gaws_stream.detector.arrays import NORMAL_MAD, TINY, median
from gaws_stream.detector.baseline import NOISE_FLOOR, frame_of
from gaws_stream.detector.peers.movement import own_departures
from gaws_stream.detector.snapshot import Snapshot
from gaws_stream.detector.windows import Windows, in_sample
from gaws_stream.detector.yardsticks import CLEAR, MIN_PEERS

# About so many series of a large fleet report every tick.
WITNESSES = 128
CLUSTERS = 12


@dataclass(frozen=True)
class Panel:
    """`noise` (witnesses,) is the usual size of their departures, and `clusters` (clusters, members) indexes them.

    `past` (clusters, steps) is how each cluster moved in the snapshot's steps, beyond the fleet. `unit` is a typical
    move from one step to the next: the measure for a series that has only ever been zero.
    """

    keys: tuple[str, ...]
    noise: np.ndarray
    clusters: np.ndarray
    past: np.ndarray
    unit: float


@dataclass(frozen=True, eq=False)
class Pulse:
    """What some witnesses did at some ticks. `departures` (keys, ticks) are log ratios to their expectations, or NaN.

    `due` (ticks,) counts those that usually send at each tick, and `sent` those of them that did.
    """

    keys: tuple[str, ...]
    departures: np.ndarray
    due: np.ndarray
    sent: np.ndarray

    def cut(self, ticks: slice) -> "Pulse":
        return Pulse(self.keys, self.departures[:, ticks], self.due[ticks], self.sent[ticks])


@dataclass(frozen=True)
class Moves:
    """What a fleet did at some ticks: its log ratio to the usual, the share that sent, and each cluster's move.

    `shift` and `presence` are (ticks,), and `clusters` is (clusters, ticks).
    """

    shift: np.ndarray
    presence: np.ndarray
    clusters: np.ndarray

    @classmethod
    def unknown(cls, ticks: int, clusters: int) -> "Moves":
        """With no word of the fleet, nothing is explained by it and nobody is silent."""
        return cls(*(np.zeros(shape, np.float32) for shape in (ticks, ticks, (clusters, ticks))))

    def __len__(self) -> int:
        return len(self.shift)

    def cut(self, ticks: slice) -> "Moves":
        return Moves(self.shift[ticks], self.presence[ticks], self.clusters[:, ticks])

    def then(self, later: "Moves") -> "Moves":
        pairs = (self.shift, later.shift), (self.presence, later.presence), (self.clusters, later.clusters)
        return Moves(*(np.concatenate(pair, axis=-1) for pair in pairs))


def choose_panel(windows: Windows, snapshot: Snapshot) -> Panel:
    """From any windows that include the fleet's sample."""
    size = min(WITNESSES, snapshot.settings.sample_size)
    rows = [row for row, key in enumerate(windows.keys) if in_sample(key, windows.fleet_size, size)]
    sample = windows.take(sorted(rows, key=windows.keys.__getitem__))
    frame = frame_of(sample, snapshot)
    values = frame.cut(sample.values)
    moves = np.abs(np.diff(values, axis=1))
    units = median(np.where(moves > 0, moves, np.nan))
    unit = float(np.median(units[units > 0])) if (units > 0).any() else 1.0
    if len(values) < 2 * MIN_PEERS:
        clusters = np.zeros((0, MIN_PEERS), np.int64)
        return Panel(sample.keys, np.ones(len(values)), clusters, np.zeros((0, values.shape[1]), np.float32), unit)
    departures = own_departures(values, frame.axis, frame.periods)
    departures -= median(departures.T)
    noise = np.maximum(median(np.abs(departures)) / NORMAL_MAD, NOISE_FLOOR)
    clusters = _clusters(departures / noise[:, None])
    return Panel(sample.keys, noise, clusters, _of_clusters(departures, noise, clusters), unit)


def measure_moves(panel: Panel, pulses: list[Pulse]) -> Moves:
    """From all partitions' pulses of the same ticks, however the witnesses are spread over them."""
    rows = {key: row for row, key in enumerate(panel.keys)}
    departures = np.full((len(rows), len(pulses[0].due)), np.nan)
    for pulse in pulses:
        departures[[rows[key] for key in pulse.keys]] = pulse.departures
    due, sent = (np.sum([getattr(pulse, name) for pulse in pulses], axis=0) for name in ("due", "sent"))
    shift = median(departures.T) * ((~np.isnan(departures)).sum(axis=0) >= MIN_PEERS)
    presence = np.where(due > 0, sent / np.maximum(due, 1), 1)
    clusters = _of_clusters(departures - shift, panel.noise, panel.clusters)
    return Moves(shift.astype(np.float32), presence.astype(np.float32), clusters)


def _of_clusters(departures: np.ndarray, noise: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    """The median of each cluster's members, in their usual sizes: (witnesses, T) -> (clusters, T)."""
    members = (departures / noise[:, None])[clusters].transpose(0, 2, 1).reshape(-1, MIN_PEERS)
    moves = median(members).reshape(len(clusters), departures.shape[1])
    # A cluster that moves clearly has failed together, as a rack does, and explains no more.
    return np.clip(moves, -CLEAR, CLEAR).astype(np.float32)


def _clusters(z: np.ndarray) -> np.ndarray:
    """Each witness and its nearest form a candidate. Those that add most to what is explained are taken in turn."""
    z = _directions(np.nan_to_num(np.clip(z, -CLEAR, CLEAR)))
    # Rounded, so that the machine's rounding errors choose nothing.
    nearest = np.argsort(-(z @ z.T).round(6), axis=1, kind="stable")[:, :MIN_PEERS]
    explains = np.maximum(_directions(z[nearest].mean(axis=1)) @ z.T, 0) ** 2
    explained, chosen = np.zeros(len(z)), []
    for _ in range(min(CLUSTERS, len(z) // MIN_PEERS)):
        chosen.append(np.maximum(explains - explained, 0).sum(axis=1).round(6).argmax())
        explained = np.maximum(explained, explains[chosen[-1]])
    return nearest[chosen]


def _directions(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=1, keepdims=True) + TINY)
