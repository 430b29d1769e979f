"""Points for tests of the stream's own machinery."""

import numpy as np

from gaws_stream.streaming.points import NANOSECONDS, POINT, Points


def points_from(rows):
    """From (key, epoch seconds, value), or with a kind after those."""
    keys = list(dict.fromkeys(row[0] for row in rows))
    numbers = {key: number for number, key in enumerate(keys)}
    data = [(numbers[key], int(time * NANOSECONDS), value, 0, *(kind or [0])) for key, time, value, *kind in rows]
    return Points(keys, np.array(data, dtype=POINT))


def as_set(points):
    return {
        (points.keys[row], time, repr(value), source, kind) for row, time, value, source, kind in points.data.tolist()
    }


def points_in(windows, columns=slice(None)):
    """In the order of time. A missing value only makes its key known."""
    values = windows.values[:, columns].T
    data = np.zeros(values.shape, POINT)
    data["row"], data["value"] = np.arange(len(windows.keys)), values
    data["time"] = np.arange(windows.start, windows.end, windows.step)[columns, None] * NANOSECONDS
    return Points(windows.keys, data.ravel())


def points_sent(windows, columns=slice(None)):
    """Without the missing values."""
    points = points_in(windows, columns)
    return points.take(~np.isnan(points.data["value"]))
