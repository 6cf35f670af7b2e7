"""Why a request failed, in the one shape that every client is shown."""

import re
from collections.abc import Mapping

import psycopg

from ..errors import CommandError, from_database

# By SQLSTATE, or else by its class. Whatever is not here is the server's fault.
_STATUSES = {
    "25006": 403,  # read_only_sql_transaction
    "42501": 403,  # insufficient_privilege
    "53200": 422,  # out_of_memory: the query passed its cap, and would again
    "55P03": 409,  # lock_not_available
    "57014": 504,  # query_canceled
    "72000": 410,  # snapshot_too_old: that part of the feed has been pruned
    **dict.fromkeys(["0A", "21", "22", "2B", "2D", "3F", "42", "54", "55", "P0"], 400),
    **dict.fromkeys(["23", "40"], 409),
    **dict.fromkeys(["08", "53", "57"], 503),
}


class RequestError(CommandError):
    def __init__(
        self,
        status: int,
        message: str,
        *,
        detail: str | None = None,
        hint: str | None = None,
        sqlstate: str | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message, detail=detail, hint=hint)
        self.status = status
        self.sqlstate = sqlstate
        self.headers = headers

    def as_json(self) -> dict[str, object]:
        fields: dict[str, object] = {
            "message": self.message,
            "sqlstate": self.sqlstate,
            "detail": self.detail,
            "hint": self.hint,
        }
        if place := re.match(r"[^\n]* at line (\d+), column (\d+)\n", self.detail or ""):
            fields |= {"line": int(place[1]), "column": int(place[2])}
        return {"error": {name: value for name, value in fields.items() if value is not None}}


def from_driver(error: psycopg.Error) -> RequestError:
    code = error.sqlstate
    if code is None and isinstance(error, psycopg.OperationalError):
        # libpq's own message names hosts and users, which are not the caller's business.
        return RequestError(503, "the database is unavailable, or all connections to it are busy")
    if code is None:
        status = 400 if isinstance(error, psycopg.DataError) else 500
    else:
        status = _STATUSES.get(code) or _STATUSES.get(code[:2], 500)
    report = from_database(error)
    return RequestError(
        status, report.message, detail=report.detail, hint=report.hint, sqlstate=code
    )
