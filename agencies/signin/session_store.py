"""Django's database sessions, honest about a database that cannot be written."""

from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError

from agencies.storage import if_writable, is_write_refusal


class SessionStore(db.SessionStore):
    def save(self, must_create: bool = False) -> None:
        """Raise a refused write as it is. Django takes it for a session that was deleted."""
        try:
            super().save(must_create)
            return
        except UpdateError as error:
            refusal = error.__context__
            if refusal is None or not is_write_refusal(refusal):
                raise
        raise refusal

    def delete(self, session_key: str | None = None) -> None:
        """Let people sign out in any case: the browser drops its cookie, and the row times out."""
        with if_writable("The end of a session"):
            super().delete(session_key)
