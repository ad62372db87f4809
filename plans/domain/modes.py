"""The three modes that a priority or a unit can have."""

from typing import Final

HOT: Final = "hot"
COLD: Final = "cold"
NONE: Final = "none"
MODES: Final = {HOT: "lights and siren", COLD: "no lights or siren", NONE: "not sent"}
MODE_RANK: Final = {NONE: 0, COLD: 1, HOT: 2}
