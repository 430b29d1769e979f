"""The points taken in since the last drain."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from gaws_stream.streaming.points import POINT, Points, slices_of
from gaws_stream.wire.intake.roster import Fleet
from gaws_stream.wire.intake.series import Series


@dataclass
class Taken:
    """As columns: a tuple for each point would keep the garbage collector busy."""

    series: list[Series] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    values: list[float | None] = field(default_factory=list)

    def extend(self, more: "Taken") -> None:
        self.series += more.series
        self.times += more.times
        self.values += more.values

    def by_fleet(self) -> dict[Fleet, Points]:
        size = len(self.series)
        numbers: defaultdict[Series, int] = defaultdict(count().__next__)
        number = np.fromiter(map(numbers.__getitem__, self.series), np.intp, size)
        rows: defaultdict[Fleet, defaultdict[str, int]] = defaultdict(lambda: defaultdict(count().__next__))
        of_series = np.empty(len(numbers), POINT)
        of_series["row"] = [rows[series.fleet][series.key] for series in numbers]
        of_series["source"] = [series.source for series in numbers]
        of_series["kind"] = [series.kind for series in numbers]
        data = of_series.take(number)
        data["time"] = np.fromiter(self.times, np.int64, size)
        data["value"] = np.fromiter(self.values, np.float64, size)  # numpy reads None as NaN.
        if len(rows) <= 1:
            return {fleet: Points(list(keys), data) for fleet, keys in rows.items()}
        places = {fleet: place for place, fleet in enumerate(rows)}
        place = np.array([places[series.fleet] for series in numbers])[number]
        data = data.take(np.argsort(place, kind="stable"))
        parts = [data[part] for part in slices_of(np.bincount(place).tolist())]
        return {fleet: Points(list(keys), part) for (fleet, keys), part in zip(rows.items(), parts, strict=True)}
