"""Running a command in the test's own process."""

import io

import pytest
from django.core.management import CommandError, call_command


def run(*arguments, status=0):
    """Return what the command printed as its result."""
    out = io.StringIO()
    try:
        call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    except CommandError as error:
        assert error.returncode == status, f"{error}\n{out.getvalue()}"
    else:
        assert status == 0, out.getvalue()
    return out.getvalue()


def refusal(*arguments):
    with pytest.raises(CommandError) as raised:
        call_command(*map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())
    assert raised.value.returncode == 2
    return str(raised.value)
