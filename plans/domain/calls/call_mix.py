"""A real mix of calls, for the synthetic ones to follow.

These are the 9,675 MPDS-coded calls of rural Lancaster County, Nebraska, 2010 to 2020, added up
from github.com/mccright/emerg-call-data-review (MIT, © 2022 mccright).
"""

from plans.domain.codes import LEVELS, parse_code

# Protocol → its calls at OMEGA, ALPHA, BRAVO, CHARLIE, DELTA and ECHO.
_CALLS = {
    1: (0, 86, 0, 75, 15, 0),
    2: (0, 12, 6, 21, 24, 1),
    3: (0, 3, 7, 0, 2, 0),
    4: (0, 6, 34, 0, 7, 0),
    5: (0, 82, 0, 15, 3, 0),
    6: (0, 0, 0, 134, 593, 24),
    7: (0, 5, 2, 12, 1, 1),
    8: (2, 0, 7, 3, 8, 0),
    9: (6, 0, 82, 0, 8, 138),
    10: (0, 5, 0, 174, 318, 0),
    11: (0, 17, 0, 0, 29, 4),
    12: (0, 75, 43, 84, 191, 0),
    13: (0, 28, 0, 205, 60, 0),
    14: (0, 1, 3, 1, 22, 3),
    15: (0, 0, 0, 1, 3, 0),
    16: (0, 3, 2, 0, 0, 0),
    17: (0, 445, 469, 0, 226, 0),
    18: (0, 5, 0, 25, 0, 0),
    19: (0, 5, 0, 77, 107, 0),
    20: (0, 10, 19, 1, 15, 0),
    21: (0, 29, 89, 0, 84, 0),
    22: (0, 1, 1, 0, 11, 0),
    23: (5, 0, 35, 138, 32, 0),
    24: (1, 2, 1, 7, 12, 0),
    25: (0, 7, 35, 0, 14, 0),
    26: (5, 492, 32, 251, 157, 0),
    27: (0, 0, 6, 0, 21, 0),
    28: (0, 0, 1, 299, 0, 0),
    29: (22, 81, 924, 0, 988, 0),
    30: (0, 100, 122, 0, 41, 0),
    31: (0, 95, 0, 128, 438, 5),
    32: (0, 0, 457, 0, 270, 0),
    33: (0, 4, 0, 128, 3, 0),
}
CALL_MIX = {
    (protocol, level): calls
    for protocol, counts in _CALLS.items()
    for level, calls in zip(LEVELS, counts, strict=True)
}
# The determinants with 50 calls or more, and their calls.
_BUSIEST = (
    "29D02:734 29B01:451 06D02:375 17B01:346 29B04:275 32D01:270 17A01:247 31D03:211 32B02:194 "
    "31D02:170 13C01:162 17A02:161 06D01:158 26D01:157 29B05:156 12D02:148 32B01:136 28C01:135 "
    "06C01:133 26A01:131 26C02:130 32B03:127 10D04:124 26C01:121 10D02:117 29D05:115 17B03:112 "
    "30B01:112 09E01:102 26A05:90 01A01:85 17D03:84 09B01:82 31A01:73 05A01:70 17D04:70 "
    "23C01:69 31C02:68 29D04:67 30A01:64 29A02:64 13D01:60 26A10:59 10C01:59 26A03:55 31C01:55 "
    "10C04:53 06D04:52 "
)
BUSIEST_DETERMINANTS = {
    parse_code(code): int(calls) for code, calls in (pair.split(":") for pair in _BUSIEST.split())
}
