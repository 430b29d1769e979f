import numpy as np
import pytest

from gaws_stream.detector import Method, build, score
from gaws_stream.offline.simulation import seasonal_fleet
from gaws_stream.services.scorer import neighbours
from gaws_stream.settings import Settings
from gaws_stream.streaming.buffer import WindowBuffer
from tests.support.points import points_sent

FLEET = seasonal_fleet(12, 72)


def fill(buffer, windows):
    buffer.note(points := points_sent(windows, slice(None)))
    buffer.move_to(windows.end // windows.step)
    buffer.fill(range(windows.start // windows.step, buffer.end), points)


@pytest.mark.parametrize(("changed", "calls"), [(False, [12]), (True, [12, 4])])
def test_the_parts_of_a_small_fleet_are_scored_in_one_call_unless_one_changes_meanwhile(changed, calls, monkeypatch):
    snapshot, sizes = build(FLEET, settings=Method(distributions=("log-normal",))), []
    monkeypatch.setattr(neighbours, "score", lambda part, *rest: sizes.append(len(part.keys)) or score(part, *rest))
    together, parts = neighbours.Neighbours(), [FLEET.take(range(number, 12, 3)) for number in range(3)]
    shares = [together.join(number, WindowBuffer(FLEET.fleet, Settings(window="3d").grid())) for number in range(3)]
    for share, part in zip(shares, parts, strict=True):
        fill(share.buffer, part)
    for share, part in zip(shares, parts, strict=True):
        if changed and share is shares[-1]:
            part.values[0, -20:] = np.nan
            fill(share.buffer, part)
        windows = share.buffer.windows(list(share.buffer.rows))
        assert together.score(share, windows, snapshot) == score(windows, snapshot)
    assert sizes == calls
