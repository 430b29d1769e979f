import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from gaws_stream.wire import batches
from gaws_stream.wire.batches import by_partition, decode_batch, encode_batches, partition_of
from gaws_stream.wire.exchange import Pin, Sample
from gaws_stream.wire.packing import DamagedError, LaterFormatError, Packed, pack, unpack
from tests.support.points import as_set, points_from

rows = st.lists(
    st.tuples(st.text(max_size=6), st.integers(1, 2 * 10**9), st.floats(), st.integers(0, 2)), min_size=1, max_size=8
)
fleets = st.dictionaries(st.text(max_size=4), rows.map(points_from), min_size=1, max_size=3)


def everything_in(parts):
    return {(fleet, point) for part in parts for fleet, points in part.items() for point in as_set(points)}


@given(fleets)
def test_batches_keep_every_point_however_they_are_split(given_fleets):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batches, "MAX_MESSAGE_BYTES", 260)
        messages = list(encode_batches(given_fleets))
    assert everything_in(map(decode_batch, messages)) == everything_in([given_fleets])


def test_long_keys_do_not_take_a_batch_past_the_brokers_limit():
    random = np.random.default_rng(0)
    points = points_from([(random.bytes(250).hex(), 1, 1.0) for _ in range(5000)])
    sizes = [len(message) for message in encode_batches({"fleet": points})]
    assert len(sizes) > 1
    assert max(sizes) <= batches.MAX_MESSAGE_BYTES


@given(fleets, st.integers(1, 5))
def test_each_point_goes_to_the_partition_of_its_key(given_fleets, partitions):
    split = by_partition(given_fleets, partitions)
    assert everything_in(split.values()) == everything_in([given_fleets])
    for partition, part in split.items():
        assert {partition_of(fleet, key, partitions) for fleet in part for key in part[fleet].keys} == {partition}


def test_partitions_of_keys_never_change():
    assert [partition_of("requests", f"web-{number}", 12) for number in range(6)] == [7, 9, 3, 5, 2, 4]


@given(st.data())
def test_a_flipped_bit_or_a_cut_is_refused_or_changes_nothing(data):
    sample = Sample(60, 120, ("a", "b"), np.arange(6.0).reshape(2, 3))
    damaged = bytearray(pack(sample))
    at = data.draw(st.integers(0, len(damaged) - 1))
    if data.draw(st.booleans()):
        damaged[at] ^= 1 << data.draw(st.integers(0, 7))
    else:
        del damaged[at:]
    try:
        read = unpack(bytes(damaged), Sample)
    except (DamagedError, LaterFormatError):
        return
    assert pack(read) == pack(sample)


def test_a_value_that_is_nested_too_deep_is_damaged():
    with pytest.raises(DamagedError):
        unpack(b"GAWS\1" + zstandard.compress(b"\x81\xa1x" + b"\x91" * 100_000), Pin)


def test_a_later_format_is_named_as_such():
    later = bytearray(pack(Pin("m")))
    later[4] += 1
    with pytest.raises(LaterFormatError, match="upgrade"):
        unpack(bytes(later), Pin)


@pytest.mark.parametrize(
    "array", [("|O", [1], b"\0" * 8), ("<f8", [3], b"\0"), ("no such type", [0], b""), ("<,8", [0], b""), 7]
)
def test_only_arrays_of_numbers_are_decoded(array):
    class Forged(Packed, frozen=True):
        step: int = 1
        end: int = 1
        keys: tuple = ()
        values: object = array

    with pytest.raises(DamagedError):
        unpack(pack(Forged()), Sample)
