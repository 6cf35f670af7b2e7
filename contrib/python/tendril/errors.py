"""Failures that the user can mend, and how they are shown."""

import psycopg


class CommandError(Exception):
    """Ends the command with a message and status 1. Messages follow PostgreSQL's style."""

    def __init__(self, message: str, *, detail: str | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.detail = detail
        self.hint = hint


def from_database(error: psycopg.Error) -> CommandError:
    report = error.diag
    message = report.message_primary or str(error).strip()
    return CommandError(message, detail=report.message_detail, hint=report.message_hint)


def from_system(error: OSError) -> CommandError:
    cause = error.strerror or str(error)
    return CommandError(f"{error.filename}: {cause}" if error.filename else cause)


def describe(error: CommandError) -> str:
    parts = {"error": error.message, "detail": error.detail, "hint": error.hint}
    return "\n".join(f"tendril: {kind}: {text}" for kind, text in parts.items() if text)
