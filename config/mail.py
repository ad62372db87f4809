"""Mail backends: one for a mail server, and one for where none is set."""

import logging
import smtplib
import socket
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends import console, smtp

logger = logging.getLogger("runcard.mail")


_CONNECT_SECONDS = 30
_SEND_THE_MESSAGE = 354


class _PatientSMTP(smtplib.SMTP):
    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        # A host that is not there should not be waited for like one that is busy.
        opened = super()._get_socket(host, port, min(timeout, _CONNECT_SECONDS))  # type: ignore[misc]
        opened.settimeout(timeout)
        return opened

    def getreply(self) -> tuple[int, bytes]:
        """Read a reply, and set how long to wait for the next.

        RFC 5321 allows twice as long for a message's acknowledgment as for any other reply. By
        then the server has the message, so giving up early sends it twice.
        """
        code, text = super().getreply()
        if self.sock:
            self.sock.settimeout(self.timeout * (2 if code == _SEND_THE_MESSAGE else 1))
        return code, text


class _PatientSMTPS(_PatientSMTP, smtplib.SMTP_SSL):
    pass


class Patient(smtp.EmailBackend):
    """Django's SMTP backend, with RFC 5321's waits."""

    @property
    def connection_class(self) -> Any:
        return _PatientSMTPS if self.use_ssl else _PatientSMTP


class Unsent(console.EmailBackend):
    """Prints mail in the demo. A real installation must not: its links open accounts."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        if settings.RUNCARD_DEMO or settings.DEBUG:
            return super().send_messages(email_messages)
        for message in email_messages:
            logger.info("Not sent, because RUNCARD_MAIL_URL is not set: %r", message.subject)
        return 0
