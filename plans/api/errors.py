"""The one shape of every error under /api/v1: `{"error": CODE, "message": TEXT}`."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from ninja.errors import HttpError, ValidationError

from agencies.signin.refusals import api_error
from plans.api.bodies import TooLarge
from plans.domain.errors import CodeError, NoPlanError, NotAllowed, OutOfDate, RuncardError
from plans.domain.layouts.profiles import ProfileError
from plans.exporting.exportable import WithdrawnError
from plans.models.plans import AlteredPlanError

# Anything else is a failure, which config.failures answers in the same shape.
REFUSALS = (RuncardError, ValidationError, HttpError, SuspiciousOperation)


class Unauthorized(RuncardError):
    """No token, or one that is unknown or revoked."""


class NotFound(RuncardError):
    """No such route, or no such system as far as the caller may know."""


class WrongMethod(RuncardError):
    """The route exists, for another method."""


# The first that fits.
KINDS: dict[type[RuncardError], tuple[int, str]] = {
    CodeError: (400, "bad_code"),
    Unauthorized: (401, "unauthorized"),
    NotAllowed: (403, "forbidden"),
    NotFound: (404, "not_found"),
    NoPlanError: (404, "no_plan"),
    WrongMethod: (405, "method_not_allowed"),
    OutOfDate: (409, "out_of_date"),
    WithdrawnError: (410, "withdrawn"),
    TooLarge: (413, "too_large"),
    ProfileError: (422, "profile_cannot_carry_plan"),
    AlteredPlanError: (500, "plan_altered"),
    RuncardError: (400, "bad_request"),
}


def error_response(request: HttpRequest, error: Any) -> HttpResponse:
    if isinstance(error, ValidationError):
        causes = (f"{each['loc'][-1]}: {each['msg']}." for each in error.errors[:5])
        error = RuncardError(" ".join(causes))
    elif not isinstance(error, RuncardError):
        error = RuncardError("The request is too large, or its body is not JSON.")
    status, code = next(found for kind, found in KINDS.items() if isinstance(error, kind))
    response = api_error(status, code, str(error))
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response
