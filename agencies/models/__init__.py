from agencies.models.invitations import *  # noqa: F403
from agencies.models.mail import *  # noqa: F403
from agencies.models.people import Membership, User
from agencies.models.systems import Agency, System, Zone
from agencies.models.tokens import *  # noqa: F403

__all__ = ["Agency", "Membership", "System", "User", "Zone"]
