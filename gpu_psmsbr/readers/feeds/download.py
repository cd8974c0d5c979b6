"""Fetching one file over HTTP, within the limits on time and size."""

import threading
import time
import urllib.error
import urllib.request
import zlib
from concurrent.futures import Future
from http.client import HTTPException

from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_DOWNLOAD_BYTES, MAX_DOWNLOAD_SECONDS

_CHUNK_BYTES = 2**16


def download(url: str) -> bytes:
    # A socket's timeout restarts with every byte and leaves out the name lookup; waiting on a thread bounds it all.
    outcome: Future[bytes] = Future()

    def fetch() -> None:
        try:
            outcome.set_result(_fetch(url))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=fetch, daemon=True).start()
    try:
        return outcome.result(MAX_DOWNLOAD_SECONDS)
    except InputError:
        raise
    except TimeoutError as error:
        raise InputError(f"the download took too long; the limit is {MAX_DOWNLOAD_SECONDS} s") from error
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(f"the server answered {error.code} {str(error.reason)[:100]!r}") from error
    except (OSError, HTTPException, ValueError, OverflowError, zlib.error) as error:
        raise InputError(f"cannot download it: {str(getattr(error, 'reason', error))[:200]!r}") from error


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request, reply, *details):  # type: ignore[no-untyped-def]
        reply.close()  # urllib would read its body, of any length
        return super().redirect_request(request, reply, *details)


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + MAX_DOWNLOAD_SECONDS
    # No handler for file: or ftp:, so that neither a feed nor a redirect can point there.
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
        urllib.request.UnknownHandler,
        urllib.request.HTTPDefaultErrorHandler,
        urllib.request.HTTPErrorProcessor,
        _Redirects,
    ):
        opener.add_handler(handler())
    request = urllib.request.Request(url, headers={"User-Agent": "gpu-psmsbr", "Accept-Encoding": "gzip"})
    content = bytearray()
    with opener.open(request, timeout=2 * MAX_DOWNLOAD_SECONDS) as reply:
        _check_size(reply.length or 0)
        while chunk := reply.read1(_CHUNK_BYTES):
            content += chunk
            _check_size(len(content))
            if time.monotonic() > deadline:
                raise TimeoutError
        if reply.length:
            raise InputError("the connection closed before the end of the file")
    if content.startswith(b"\x1f\x8b"):
        unpacked = zlib.decompressobj(wbits=31).decompress(content, MAX_DOWNLOAD_BYTES + 1)
        _check_size(len(unpacked))
        return unpacked
    return bytes(content)


def _check_size(size: int) -> None:
    if size > MAX_DOWNLOAD_BYTES:
        raise InputError(f"the download is too large; the limit is {MAX_DOWNLOAD_BYTES // 2**20} MiB")
