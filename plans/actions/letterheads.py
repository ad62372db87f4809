"""Setting the logo, and what the first plan supersedes."""

import io
from hashlib import sha256

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import acting, validate
from plans.domain.errors import RuncardError
from plans.models.letterheads import Letterhead

LOGO_BYTES = 5 * 1024 * 1024
_LOGO_PIXELS = 25_000_000
_KEPT_SIZE = (900, 300)


def save_letterhead(*, by: Membership, replaces: str, logo: bytes | None = None) -> Letterhead:
    """Save the letterhead. A `logo` of None keeps the present one, and empty bytes remove it."""
    if logo:
        logo = _as_png(logo)
    with acting(by, Permission.MANAGE) as act:
        letterhead, _ = Letterhead.objects.get_or_create(system=act.system)
        before = _described(letterhead)
        letterhead.replaces = replaces
        if logo is not None:
            letterhead.logo = logo
        validate(letterhead)
        after = _described(letterhead)
        if after != before:
            letterhead.save()
            details = {"before": before, "after": after}
            act.record("letterhead.changed", "Changed the PDF's letterhead", details=details)
        return letterhead


def _described(letterhead: Letterhead) -> dict[str, str]:
    logo = sha256(letterhead.logo).hexdigest() if letterhead.logo else ""
    return {"logo": logo, "replaces": letterhead.replaces}


def _as_png(data: bytes) -> bytes:
    """Draw the picture again, so that no bytes of an upload ever reach a PDF or a browser."""
    from PIL import Image

    if len(data) > LOGO_BYTES:
        raise RuncardError(f"The logo is larger than {LOGO_BYTES // 1024**2} MB.")
    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > _LOGO_PIXELS:
                raise RuncardError("The logo has too many pixels. Save a smaller copy.")
            small = image.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise RuncardError("The logo is not a PNG or JPEG picture, or it is damaged.") from None
    small.thumbnail(_KEPT_SIZE)
    small.info.clear()
    out = io.BytesIO()
    small.save(out, "PNG", optimize=True)
    return out.getvalue()
