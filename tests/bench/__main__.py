"""`make bench`, or `make bench ARGS="table scale"` for some parts. See docs/performance.md."""

import os
import sys
import tempfile

import django


def main(wanted):
    django.setup()
    from django.core.management import call_command

    from tests.bench import (
        calls,
        importing,
        installation,
        lookups,
        nemsis,
        pages,
        refusals,
        serving,
    )

    parts = {
        "lookup": lookups.run,
        "http": serving.run,
        "import": importing.run,
        "impact": calls.run,
        "evidence": nemsis.run,
        "table": pages.table,
        "waits": pages.waits,
        "scale": pages.scale,
        "limits": refusals.run,
    }
    if unknown := set(wanted) - set(parts):
        sys.exit(f"Unknown part {', '.join(unknown)}. The parts are: {', '.join(parts)}.")
    call_command("migrate", verbosity=0)
    county = installation.loaded_system()
    for name in wanted or parts:
        for figure in parts[name](county):
            print(figure, flush=True)


with tempfile.TemporaryDirectory(prefix="runcard-bench-") as folder:
    # Always a scratch SQLite database, whatever installation this shell points at.
    for variable in [name for name in os.environ if name.startswith(("RUNCARD_", "DATABASE_URL"))]:
        del os.environ[variable]
    os.environ.update(RUNCARD_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="tests.bench.settings")
    main(sys.argv[1:])
