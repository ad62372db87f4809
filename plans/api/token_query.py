"""All that a request with a token asks the database. The ORM would take longer than the rest."""

from django.db import connections

from agencies.models import Agency
from agencies.models.tokens import Token
from plans.models import AuditHead

# Nested look-ups by key, which PostgreSQL plans much faster than a join of three tables.
_SQL = f"""
    SELECT (
        SELECT (SELECT digest FROM {AuditHead._meta.db_table} WHERE system_id = agency.system_id)
        FROM {Agency._meta.db_table} agency WHERE id = token.agency_id AND active
    )
    FROM {Token._meta.db_table} token WHERE digest = %s AND revoked_at IS NULL
"""


def audit_head_for(token_digest: str) -> str | None:
    """Return the head of the audit chain in the token's system; None if the token does not hold."""
    with connections["default"].cursor() as cursor:
        cursor.execute(_SQL, [token_digest])
        row = cursor.fetchone()
    return row[0] if row else None
