"""Errors of Redis that waiting does not cure. Callers try again all the same, so they are logged here."""

import logging
import ssl
import time

import redis.exceptions

from workers.logs import log

_REPEAT_AFTER_S = 60
_LONGEST_REASON = 300
# redis-py gives an error that a script passes on as a plain ResponseError, so the text must tell.
_PASSING_REFUSALS = ("BUSY ", "LOADING ", "MASTERDOWN ", "TRYAGAIN ", "OOM ")

_logged_at: dict[type[BaseException], float] = {}


def is_permanent(error: BaseException | None) -> bool:
    """True for a wrong password, a missing permission, a bad certificate or a refused command."""
    match error:
        case None | redis.exceptions.OutOfMemoryError() | redis.exceptions.NoScriptError():
            return False
        case redis.exceptions.AuthenticationError() | ssl.SSLCertVerificationError():
            return True
        case redis.exceptions.ResponseError():
            return not str(error).startswith(_PASSING_REFUSALS)
    return is_permanent(error.__cause__ or error.__context__)


def log_if_permanent(error: BaseException) -> None:
    """Each kind of error is logged once a minute, for as long as it lasts."""
    now = time.monotonic()
    last = _logged_at.get(type(error))
    if is_permanent(error) and (last is None or now - last > _REPEAT_AFTER_S):
        _logged_at[type(error)] = now
        log("store_refused", logging.ERROR, reason=str(error)[:_LONGEST_REASON])
