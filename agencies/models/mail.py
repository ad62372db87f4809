"""The outbox: what every row that stands for an email keeps about sending it."""

from django.db import models

__all__ = ["AccountMail"]


class Mailed(models.Model):
    # False once it has gone, or where it never should.
    mail_due = models.BooleanField(default=True, db_index=True)
    mailed_at = models.DateTimeField(null=True, blank=True)
    # Set while one sender has it, so that no other sends it too.
    mail_claimed_at = models.DateTimeField(null=True, blank=True)
    # Why the last try failed.
    mail_error = models.CharField(max_length=300, blank=True, default="")

    class Meta:
        abstract = True


class AccountMail(Mailed):
    """A mail about an account, such as a password reset. It is deleted once it has gone."""

    email = models.EmailField(max_length=320)
    at = models.DateTimeField()
    # A reset has no text: its link is made as it is sent, and is never stored.
    is_reset = models.BooleanField(default=False)
    subject = models.TextField(blank=True)
    body = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Mail to {self.email}"
