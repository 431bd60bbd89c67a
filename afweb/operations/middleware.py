"""The request log, and plain answers when the server cannot take a request."""

import logging
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from afweb.errors import Refusal, Unavailable, as_refusal
from afweb.logs import route_of
from afweb.recordings import rules, storage

logger = logging.getLogger("afweb.requests")

Handler = Callable[[HttpRequest], HttpResponse]
FORM_ALLOWANCE_BYTES = 2**16  # for the fields and boundaries around a file


def log_requests(get_response: Handler) -> Handler:
    """One line for each request, with its route and not its path, which may hold a secret."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started, request_id = time.monotonic(), uuid.uuid4().hex
        response = get_response(request)
        response["X-Request-ID"] = request_id
        entry = {
            "request_id": request_id,
            "method": request.method,
            "route": route_of(request),
            "status": response.status_code,
            "duration_ms": round(1000 * (time.monotonic() - started)),
        }
        logger.log(logging.DEBUG if request.path in settings.PROBE_PATHS else logging.INFO, "request", extra=entry)
        return response

    return middleware


class RefusalMiddleware(MiddlewareMixin):
    """Turns away an upload that cannot be kept before any of it is stored, and answers for a rule that refuses."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if request.content_type != "multipart/form-data":
            return None
        length = request.META.get("CONTENT_LENGTH") or ""
        if not length.isdecimal():
            if request.method != "POST":
                return None
            return answer_refusal(request, Refusal("Send the upload with a Content-Length header, not in chunks."))
        try:
            rules.check_size(int(length) - FORM_ALLOWANCE_BYTES)
            storage.require_room(int(length))
        except Refusal as refusal:
            _drain(request, int(length))
            return answer_refusal(request, refusal)
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """Delete a file that was cut short, which Django leaves on the disk until the garbage collector finds it."""
        if response.status_code >= 400 and request.content_type == "multipart/form-data":
            for handler in request.upload_handlers:
                with suppress(OSError):
                    handler.upload_interrupted()
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        refusal = as_refusal(exception)
        if isinstance(refusal, Unavailable):
            logger.error("A request could not be served.", exc_info=exception)
        return answer_refusal(request, refusal) if refusal else None


def _drain(request: HttpRequest, length: int) -> None:
    """Most clients read no answer until they have sent everything, and would see only a broken connection."""
    deadline = time.monotonic() + 10
    try:
        while length > 0 and time.monotonic() < deadline and (chunk := request.read(2**20)):
            length -= len(chunk)
    except OSError:
        return


def answer_refusal(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    response: HttpResponse
    if "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/"):
        # Without the request, whose user would have to come from a database that may be down.
        response = render(None, "operations/refusal.html", {"message": str(refusal)}, status=refusal.status)
    else:
        response = JsonResponse({"detail": str(refusal)}, status=refusal.status)
    for name, value in refusal.headers.items():
        response[name] = value
    return response
