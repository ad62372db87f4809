"""Who may use each route. Nobody may use a method that is not listed.

a anonymous      D director     S staff       R reviewer    P dispatch centre    V CAD vendor
F the fire district that owns the thing       G another district
X another system's director     O the installation's operator
T the vendor's API token        U another system's token
"""

from typing import NamedTuple

CALLERS = "aDSRPVFGXOTU"
MEMBERS = "DSRPVFG"
READERS = "DSRFG"
DRAFTERS = "DSFG"
STAFF = "DS"
SIGNED_IN = MEMBERS + "XO"
API = MEMBERS + "T"

# Breaks out of an attribute, an element and a template, and is a formula. It fits 50 characters.
HOSTILE = """=1+1"'><xss a="b">&amp;{{7*7}}</textarea>"""


class Route(NamedTuple):
    path: str
    get: str = ""
    post: str = ""
    # JSON, for a route that reads its body before anything else.
    body: str = ""


def under(prefix, *routes):
    return [Route(prefix + path, *who) for path, *who in routes]


def form(path, who):
    return (path, who, who)


def action(path, who):
    return (path, "", who)
