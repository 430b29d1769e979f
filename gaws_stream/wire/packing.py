"""The encoding of everything on the inner topics and in the scorer's table: data only, versioned and checksummed.

A value is `GAWS`, one byte for the version of its format, and MessagePack in one Zstandard frame with its checksum.
"""

import re
from functools import cache
from hashlib import blake2b
from typing import Any, ClassVar, TypeVar

import msgspec
import numpy as np
import zstandard

from gaws_stream.errors import GawsError

_MAGIC = b"GAWS"
_NUMERIC_KINDS = "biuf"
# numpy's own parser of type names fails in ways of its own.
_NUMERIC_TYPE = re.compile(rf"[<>|][{_NUMERIC_KINDS}][0-9]{{1,2}}")
# Half of Kafka's default limit on a message, which leaves room for keys and headers.
MAX_MESSAGE_BYTES = 512 * 1024


class Packed(msgspec.Struct, frozen=True):
    """A stored format. A new field with a default keeps the version; any other change raises it, with a migration."""

    version: ClassVar[int] = 1


P = TypeVar("P", bound=Packed)


class DamagedError(GawsError):
    """The bytes are not a value of the expected format."""


class LaterFormatError(GawsError):
    """A later release wrote the value."""


def pack(value: Packed) -> bytes:
    frame = zstandard.ZstdCompressor(level=1, write_checksum=True).compress(_ENCODER.encode(value))
    return _MAGIC + bytes([value.version]) + frame


def version_of(data: bytes) -> int:
    """0 for what is no packed value."""
    return data[len(_MAGIC)] if len(data) > len(_MAGIC) and data.startswith(_MAGIC) else 0


def unpack(data: bytes, kind: type[P]) -> P:
    if not (version := version_of(data)):
        raise DamagedError(f"not a {kind.__name__}: it lacks the header")
    if version > kind.version:
        raise LaterFormatError(
            f"a {kind.__name__} has format {version} and this release reads up to {kind.version}; upgrade gaws-stream"
        )
    try:
        return _decoder(kind).decode(_decompress(data[len(_MAGIC) + 1 :]))
    except (zstandard.ZstdError, UnicodeDecodeError, RecursionError, msgspec.DecodeError) as error:
        raise DamagedError(f"a {kind.__name__} is damaged: {error}") from None


def digest(data: bytes) -> str:
    return blake2b(data, digest_size=12).hexdigest()


def fingerprint(value: object) -> str:
    """A short text that changes whenever the value does."""
    return digest(_ENCODER.encode(value))


def _decompress(frame: bytes) -> bytes:
    # As a stream, so that a damaged header cannot ask for any amount of memory.
    stream = zstandard.ZstdDecompressor().decompressobj()
    content = stream.decompress(frame)
    if not stream.eof or stream.unused_data:
        raise zstandard.ZstdError("it is cut off, or runs on")
    return content


def _encode_numpy(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in _NUMERIC_KINDS:
        return value.dtype.str, value.shape, value.tobytes()
    raise NotImplementedError(f"{type(value).__name__} is not plain data")


def _decode_numpy(_kind: type, encoded: Any) -> object:
    name, shape, content = encoded
    if not isinstance(name, str) or not _NUMERIC_TYPE.fullmatch(name):
        raise ValueError(f"an array of {name!r} is not plain data")
    return np.frombuffer(content, dtype=name).reshape(shape)


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_encode_numpy)


@cache
def _decoder(kind: type[P]) -> "msgspec.msgpack.Decoder[P]":
    return msgspec.msgpack.Decoder(kind, dec_hook=_decode_numpy)
