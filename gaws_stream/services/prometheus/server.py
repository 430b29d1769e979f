"""Asking a server that speaks Prometheus's HTTP API. No complaint quotes its address whole, which may hold a secret."""

import gzip
import ssl
import zlib
from base64 import b64encode
from http.client import HTTPException
from typing import Any, Generic, TypeVar
from urllib.error import HTTPError
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

import msgspec
import yaml

from gaws_stream.errors import GawsError, InputError
from gaws_stream.settings import Settings
from gaws_stream.settings.kafka import read_secret
from gaws_stream.settings.shallow_yaml import TextLoader
from gaws_stream.settings.types import web_address

Data = TypeVar("Data")

# A little over Prometheus's own limit on a query.
TIMEOUT = 130.0
MOST_BYTES = 64 * 1024 * 1024
_LONGEST_COMPLAINT = 300
# Prometheus answers 422 past its limit on samples, and proxies have limits of their own.
_TOO_MUCH = (413, 422)
_PASSING = (408, 429, 499)
_NOT_IMPLEMENTED = 501


class UnavailableError(GawsError):
    """The same request may succeed later, though not within `wait` seconds."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class TooMuchError(GawsError):
    """A request for less may succeed."""


class TooSlowError(UnavailableError, TooMuchError):
    """The server may be busy, or may have been asked for too much."""


class Series(msgspec.Struct, gc=False, omit_defaults=True):
    metric: dict[str, str]
    values: list[tuple[float, str]] = []
    histograms: list[msgspec.Raw] = []


class _Matrix(msgspec.Struct, rename="camel"):
    result_type: str
    result: list[Series] | None


class _Answer(msgspec.Struct, Generic[Data]):
    data: Data
    warnings: list[str] | None = None


class _NoRedirects(HTTPRedirectHandler):
    """The login must not follow to another host."""

    def redirect_request(self, *_: Any) -> None:
        return None


class Server:
    def __init__(self, url: str, settings: Settings) -> None:
        try:
            self._url = urlsplit(web_address(url))
        except ValueError as error:
            raise InputError(f"--prometheus: {error}") from None
        self._settings = settings
        host, path = self._url.netloc.rpartition("@")[2], self._url.path.rstrip("/").removesuffix("/api/v1")
        self.name = f"{self._url.scheme}://{host}{path}"
        self.identity = self.name, self._url.query, self._url.username or settings.prometheus_username
        self._warnings: list[str] = []
        try:
            context = ssl.create_default_context(cafile=settings.prometheus_ca_file)
        except OSError as error:
            raise InputError(f"cannot load prometheus_ca_file: {error}") from None
        self._opener = build_opener(_NoRedirects, HTTPSHandler(context=context))

    def samples(self, selector: str, start: int, end: int) -> list[Series]:
        """The raw samples between two epochs in seconds. Some servers leave out the start, and none the end."""
        # Thanos would otherwise pass over a store that is down, and those samples would never be asked for again.
        query = {"query": f"{selector}[{end - start}s]", "time": end, "partial_response": "false"}
        matrix = self._get("query", query, _Matrix, about=f"--match {selector}")
        if matrix.result_type != "matrix":
            raise InputError(f"--match {selector} is not a selector; write it like 'node_load1{{job=\"node\"}}'")
        return matrix.result or []

    def external_labels(self) -> dict[str, str]:
        """Empty for a server that does not show its configuration: those put them in their answers."""
        try:
            written = self._get("status/config", {}, dict[str, str], about="its configuration")["yaml"]
            labels = yaml.load(written, TextLoader)["global"]["external_labels"]
            return msgspec.convert(labels, dict[str, str])
        except UnavailableError:
            raise
        except (GawsError, LookupError, TypeError, ValueError, RecursionError, yaml.YAMLError):
            return {}

    def take_warnings(self) -> list[str]:
        warnings, self._warnings = self._warnings, []
        return warnings

    def _get(self, endpoint: str, query: dict[str, Any], kind: type[Data], about: str) -> Data:
        url = f"{self.name}/api/v1/{endpoint}?{urlencode([*parse_qsl(self._url.query), *query.items()])}"
        try:
            with self._opener.open(Request(url, headers=self._headers()), timeout=TIMEOUT) as response:
                body = _read(response, MOST_BYTES + 1)
        except HTTPError as error:
            with error:
                raise self._refusal(error, about) from None
        except (OSError, HTTPException, EOFError, zlib.error) as error:
            raise self._failure(error) from None
        if len(body) > MOST_BYTES:
            raise TooMuchError(f"{self.name} answers {about} with more than {MOST_BYTES:,} bytes")
        try:
            answer = msgspec.json.decode(body, type=_Answer[kind])  # type: ignore[valid-type]
        except (ValueError, RecursionError) as error:
            if body.startswith(b"{") and not isinstance(error, msgspec.ValidationError):
                raise UnavailableError(f"the answer of {self.name} was cut off") from None
            raise InputError(f"{self.name} does not answer {about} as Prometheus would: {error}") from None
        self._warnings += answer.warnings or []
        return answer.data

    def _headers(self) -> dict[str, str]:
        settings, url = self._settings, self._url
        headers = {"User-Agent": "gaws", "Accept-Encoding": "gzip"}
        try:
            token = read_secret(settings.prometheus_token, settings.prometheus_token_file)
            password = read_secret(settings.prometheus_password, settings.prometheus_password_file)
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot read the token or password for {self.name}: {type(error).__name__}") from None
        if token is not None:
            headers["Authorization"] = f"Bearer {token.strip()}"
        elif user := settings.prometheus_username or unquote(url.username or ""):
            login = f"{user}:{password or unquote(url.password or '')}"
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        if settings.prometheus_tenant:
            headers["X-Scope-OrgID"] = settings.prometheus_tenant
        if not all(value.isascii() and value.isprintable() for value in headers.values()):
            raise InputError("prometheus_token and prometheus_tenant must each be one line of ASCII")
        return headers

    def _refusal(self, error: HTTPError, about: str) -> GawsError:
        try:
            said = msgspec.json.decode(_read(error, 64 * 1024), type=dict[str, Any])
        except (OSError, HTTPException, EOFError, zlib.error, ValueError, RecursionError):
            said = {}
        status = error.code
        cause = f"HTTP status {status}" + (f", {said['error']!s:.{_LONGEST_COMPLAINT}}" if "error" in said else "")
        if status in (401, 403):
            fix = "set GAWS_PROMETHEUS_TOKEN, or GAWS_PROMETHEUS_USERNAME and GAWS_PROMETHEUS_PASSWORD"
            return InputError(f"{self.name} refuses the login ({cause}); {fix}")
        if status in _TOO_MUCH:
            return TooMuchError(f"{self.name} cannot answer {about} ({cause})")
        if status == 504 or said.get("errorType") == "timeout":
            return TooSlowError(f"{self.name} took too long ({cause})")
        if status in _PASSING or (status >= 500 and status != _NOT_IMPLEMENTED):
            wait = error.headers.get("Retry-After", "")
            return UnavailableError(f"{self.name} is unavailable ({cause})", float(wait) if wait.isdecimal() else 0)
        if status == 400:
            return InputError(f"{self.name} refuses {about} ({cause})")
        return InputError(f"{self.name} has no Prometheus API ({cause}); give the address that comes before /api/v1")

    def _failure(self, error: Exception) -> GawsError:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            fix = "name its authority in prometheus_ca_file"
            return InputError(f"the certificate of {self.name} is not trusted ({cause.verify_message}); {fix}")
        if isinstance(error, TimeoutError):
            return TooSlowError(f"{self.name} did not answer within {TIMEOUT:.0f} s")
        return UnavailableError(
            f"cannot reach {self.name} ({getattr(cause, 'strerror', None) or type(cause).__name__})"
        )


def _read(response: Any, most: int) -> bytes:
    packed = response.headers.get("Content-Encoding") == "gzip"
    return (gzip.GzipFile(fileobj=response) if packed else response).read(most)
