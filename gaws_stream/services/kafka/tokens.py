"""Tokens for SASL/OAUTHBEARER, from an OIDC provider or signed for Amazon MSK. All clients of a process share them."""

import base64
import threading
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from http.client import HTTPException
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote_plus, urlencode

import msgspec
import structlog

from gaws_stream.errors import GawsError, InputError
from gaws_stream.services.kafka.tls import client_context
from gaws_stream.settings import Settings

# librdkafka waits 10 s for a client's first token.
_TIMEOUT = 8.0
_MOST_BYTES = 256 * 1024
# For a token that does not say when it expires.
_ASSUMED_SECONDS = 300.0
# Some providers write an absurd number for a token that never expires, which the clients cannot take.
_LONGEST_SECONDS = 30 * 86_400.0

log = structlog.get_logger()


class Token(NamedTuple):
    value: str
    expires_at: float


class Tokens:
    """Renews a token once half of its life is over, and keeps using it while the provider is away."""

    def __init__(self, fetch: Callable[[], Token], clock: Callable[[], float] = time.time) -> None:
        self._fetch = fetch
        self._clock = clock
        self._lock = threading.Lock()
        self._token: Token | None = None
        self._renew_at = 0.0

    def current(self) -> Token:
        with self._lock:
            if self._token is None:
                self._token = self._fetch()
            elif self._clock() < self._renew_at:
                return self._token
            else:
                try:
                    self._token = self._fetch()
                except GawsError as error:
                    # The clients that ask would swallow the cause.
                    log.warning("cannot renew the token for Kafka", cause=str(error))
                    if self._clock() >= self._token.expires_at:
                        raise
            self._renew_at = (self._clock() + self._token.expires_at) / 2
            return self._token


class _Grant(msgspec.Struct):
    access_token: Annotated[str, msgspec.Meta(min_length=1)]
    expires_in: float | None = None


@dataclass(frozen=True)
class ClientCredentials:
    """OAuth's grant of that name: RFC 6749, section 4.4."""

    url: str
    client: str
    secret: str = field(repr=False)
    scope: str | None = None
    ca_file: Path | None = None

    def __call__(self) -> Token:
        asked_at = time.time()
        try:
            grant = msgspec.json.decode(self._ask(), type=_Grant, strict=False)
        except HTTPError as error:
            raise GawsError(f"{self.url} refused to give a token: {error.code} {_reason(error)}") from None
        except (OSError, HTTPException) as error:
            raise GawsError(f"cannot get a token from {self.url}: {getattr(error, 'reason', error)}") from None
        except (ValueError, RecursionError):
            raise GawsError(f"{self.url} gave no access_token; is it the provider's token endpoint?") from None
        life = grant.expires_in or (_expiry_in(grant.access_token) or asked_at) - asked_at
        return Token(grant.access_token, asked_at + (min(life, _LONGEST_SECONDS) if life > 0 else _ASSUMED_SECONDS))

    def _ask(self) -> bytes:
        form = {"grant_type": "client_credentials"} | ({"scope": self.scope} if self.scope else {})
        request = urllib.request.Request(self.url, urlencode(form).encode(), {"Accept": "application/json"})
        login = base64.b64encode(f"{quote_plus(self.client)}:{quote_plus(self.secret)}".encode()).decode()
        request.add_unredirected_header("Authorization", f"Basic {login}")
        context = client_context(None)
        if self.ca_file:
            context.load_verify_locations(self.ca_file)
        with urllib.request.urlopen(request, timeout=_TIMEOUT, context=context) as answer:
            return answer.read(_MOST_BYTES)


@dataclass(frozen=True)
class MskSigner:
    region: str

    def __call__(self) -> Token:
        try:
            from aws_msk_iam_sasl_signer import MSKAuthTokenProvider
            from botocore.exceptions import BotoCoreError, ClientError
        except ImportError:
            raise InputError("AWS_MSK_IAM needs the extra `msk`: pip install '.[msk]' in the checkout") from None
        try:
            value, expires_ms = MSKAuthTokenProvider.generate_auth_token(self.region)
        except (AttributeError, ValueError):  # What the signer makes of having no credentials.
            raise GawsError("cannot sign in to MSK: no AWS credentials were found") from None
        except (BotoCoreError, ClientError) as error:
            raise GawsError(f"cannot sign in to MSK: {error}") from None
        return Token(value, expires_ms / 1000)


def tokens_for(settings: Settings) -> Tokens:
    if settings.aws_region:
        return _shared(MskSigner(settings.aws_region))
    login = settings.sasl_username or "", settings.sasl_secret() or ""
    return _shared(
        ClientCredentials(settings.oauth_token_url or "", *login, settings.oauth_scope, settings.ssl_ca_file)
    )


@cache
def _shared(fetch: Callable[[], Token]) -> Tokens:
    return Tokens(fetch)


def _reason(refusal: HTTPError) -> str:
    """The provider's code for it. Its description may quote what was sent."""
    with suppress(ValueError, KeyError, TypeError, OSError, HTTPException, RecursionError):
        return f"{msgspec.json.decode(refusal.read(_MOST_BYTES))['error']!s:.80}"
    return str(refusal.reason)


def _expiry_in(token: str) -> float | None:
    """Of a JSON Web Token."""
    with suppress(ValueError, LookupError, TypeError, OverflowError, RecursionError):
        claims: Any = msgspec.json.decode(base64.urlsafe_b64decode(token.split(".")[1] + "=="))
        return float(claims["exp"])
    return None
