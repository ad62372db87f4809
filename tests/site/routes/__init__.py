"""Every route and who may use it, a module for each part of the site. callers.py has the letters.

A module's `SYSTEM` lists its routes within a system. Its optional `furnish(county, values)` makes
what those routes need, and returns more values for their paths.
"""

from importlib import import_module
from pkgutil import iter_modules

from tests.site.routes.accounts import ACCOUNTS
from tests.site.routes.admin import ADMIN
from tests.site.routes.api import API_ROUTES
from tests.site.routes.entry import ENTRY
from tests.site.routes.help import HELP

PARTS = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
SYSTEM = [route for part in PARTS for route in getattr(part, "SYSTEM", ())]
ROUTES = [*SYSTEM, *ENTRY, *HELP, *API_ROUTES, *ACCOUNTS, *ADMIN]
