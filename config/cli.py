"""The `runcard` command, which is also manage.py."""

import difflib
import io
import os
import sys
from importlib import import_module, metadata
from typing import NoReturn

from config.environment import SettingError

# Django's own commands that an operator needs. The others work too.
OPERATORS_COMMANDS = {
    "changepassword": "Set an account's password.",
    "check": "Check the settings; with --deploy, for production.",
    "createsuperuser": "Add an operator, who may open /admin/.",
}
# Those of them that write.
_WRITING_COMMANDS = ("changepassword", "createsuperuser")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    for stream in (sys.stdout, sys.stderr):
        # Windows writes to files and pipes in a legacy code page, which has no Ω.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except SettingError as error:
        _refuse(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _run(arguments: list[str]) -> None:
    if arguments in (["--version"], ["version"]):
        print(metadata.version("runcard"))
        return
    import django
    from django.core.management import execute_from_command_line, get_commands
    from django.db import DatabaseError, OperationalError

    from agencies.storage import first_line, is_write_refusal

    # Django would hide a bad setting behind "unknown command".
    import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    django.setup()
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_usage())
        return
    names = [word for word in arguments[:2] if word not in ("help", "--commands")]
    if names and names[0] not in get_commands():
        close = difflib.get_close_matches(names[0].replace("-", "_"), get_commands(), n=1)
        hint = f" Did you mean “{close[0]}”?" if close else ""
        _refuse(f"Unknown command “{names[0]}”.{hint} `runcard --help` lists them.")
    if arguments[0] in _WRITING_COMMANDS:
        from plans.management.installation import location

        print(f"Using {location()}.", file=sys.stderr)
    try:
        execute_from_command_line(["runcard", *arguments])
    except DatabaseError as error:
        # From Django's own commands.
        is_unusable = isinstance(error, OperationalError) or is_write_refusal(error)
        if "--traceback" in arguments or not is_unusable:
            raise
        _refuse(f"The database cannot be used: {first_line(error)}")


def _usage() -> str:
    from django.core.management import get_commands, load_command_class

    own = {
        name: load_command_class("plans", name).help
        for name, app in sorted(get_commands().items())
        if app == "plans"
    }
    lines = ["usage: runcard COMMAND [options]"]
    for commands in (own, OPERATORS_COMMANDS):
        lines += ["", *(f"  {name:<21}{text}" for name, text in commands.items())]
    return "\n".join([*lines, "", "`runcard COMMAND --help` describes one command."])


def _refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)
