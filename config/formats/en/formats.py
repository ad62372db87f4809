"""Django's own English formats outrank the settings of the same names."""

DATE_FORMAT = "M j, Y"
DATETIME_FORMAT = "M j, Y, H:i T"
TIME_FORMAT = "H:i"
