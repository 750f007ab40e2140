"""Requests, through the proxy that the environment names, and tried again when they fail."""

import http.client
import os
import ssl
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from email.message import Message
from functools import cached_property
from urllib.parse import urlsplit

import certifi

from ... import __version__
from ...errors import InputError

WAITS_S = (1.0, 3.0, 9.0)
TIMEOUT_S, MOST_BYTES = 60, 64_000_000
PASSING = (408, 429, 500, 502, 503, 504)
UNKNOWN_AUTHORITY = (2, 18, 19, 20, 21)  # OpenSSL's codes for a chain that ends at no trusted certificate
CHECK = "Check the connection and the proxy, and run again: what has arrived is kept."


class Unavailable(InputError):
    """A service gave no answer that can be used."""

    def __init__(self, url: str, problem: str, remedy: str = CHECK) -> None:
        super().__init__(f"{url}: {problem}. {remedy}")


def _untrusted(url: str, cause: ssl.SSLCertVerificationError) -> Unavailable:
    if cause.verify_code not in UNKNOWN_AUTHORITY:
        remedy = "Check this computer's clock and the address, or ask whoever runs the proxy."
    elif named := os.environ.get("SSL_CERT_FILE"):
        remedy = f"SSL_CERT_FILE names {named}. Check that it holds the company's root certificate, in PEM form."
    else:
        remedy = "If a company inspects its traffic, set the variable SSL_CERT_FILE to its certificate."
    return Unavailable(url, f"its certificate is not trusted ({cause.verify_message.rstrip('.')})", remedy)


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Message
    body: bytes


class Web:
    @cached_property
    def _opener(self) -> urllib.request.OpenerDirector:
        context = ssl.create_default_context()  # the system's certificates, which may hold a company's own
        context.load_verify_locations(certifi.where())
        # From Python 3.13 this refuses many companies' authorities for their form. The chain and the host are checked.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        return urllib.request.build_opener(urllib.request.HTTPSHandler(context=context))

    def get(self, url: str, span: tuple[int, int] | None = None) -> Answer | None:
        """`span` is the first and the last byte wanted. None if the server has no such file."""
        if urllib.request.getproxies().get(url.partition(":")[0], "").startswith("socks"):
            raise Unavailable(url, "cannot be fetched through a SOCKS proxy", "Name an HTTP proxy.")
        headers = {"User-Agent": f"CrossDrain/{__version__}"} | (
            {"Range": f"bytes={span[0]}-{span[1]}"} if span else {}
        )
        for wait_s in (0.0, *WAITS_S):
            time.sleep(wait_s)
            try:
                return self._once(url, headers)
            except urllib.error.HTTPError as error:
                error.close()
                if error.code == 404:
                    return None
                problem = f"the {'proxy' if error.code == 407 else 'server'} answered {error.code} {error.reason}"
                if error.code not in PASSING:
                    remedy = "Check the proxy and its password. If the data have moved, give --addresses."
                    raise Unavailable(url, problem, remedy) from None
            except (OSError, http.client.HTTPException, ValueError) as error:
                cause = getattr(error, "reason", error)
                if isinstance(cause, ssl.SSLCertVerificationError):
                    raise _untrusted(url, cause) from None
                # Only the system's own words: other messages may quote the proxy's address, with its password.
                said = (cause.strerror or cause) if isinstance(cause, OSError) else type(cause).__name__
                problem = f"the connection to {urlsplit(url).hostname} failed or was cut ({said})"
        raise Unavailable(url, problem)

    def _once(self, url: str, headers: dict[str, str]) -> Answer:
        with self._opener.open(urllib.request.Request(url, headers=headers), timeout=TIMEOUT_S) as reply:
            body = reply.read(MOST_BYTES + 1)
            if len(body) > MOST_BYTES:
                remedy = "Name a server that answers range requests in --addresses."
                raise Unavailable(url, f"the server sent over {MOST_BYTES / 1e6:g} MB at once", remedy)
            if reply.length:  # promised, and not sent
                raise http.client.IncompleteRead(body)
            return Answer(reply.status, reply.headers, body)
