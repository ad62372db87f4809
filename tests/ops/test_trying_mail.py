import socket

import pytest
from django.core.management import CommandError, call_command


def refusal(address):
    with pytest.raises(CommandError) as raised:
        call_command("sendtestemail", address)
    assert raised.value.returncode == 2
    return str(raised.value)


def test_a_test_message_is_sent_and_confirmed(mailoutbox, capsys):
    call_command("sendtestemail", "operator@example.org")
    assert [message.to for message in mailoutbox] == [["operator@example.org"]]
    assert "took the message" in capsys.readouterr().out


def test_no_mail_server_is_not_taken_for_success(settings, mailoutbox):
    settings.RUNCARD_SENDS_MAIL = False
    assert "RUNCARD_MAIL_URL is not set" in refusal("operator@example.org")
    assert mailoutbox == []


@pytest.mark.parametrize("address", ["", "operator", "a@example.org\nBcc: b@example.org"])
def test_what_is_no_address_is_refused(address, mailoutbox):
    assert "is not an email address" in refusal(address)
    assert mailoutbox == []


def test_a_server_that_is_down_is_named_with_the_cause(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    # Bound but not listening, so the port is ours and refuses.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        host, port = settings.EMAIL_HOST, settings.EMAIL_PORT = closed.getsockname()
        assert f"through {host}:{port}. ConnectionRefusedError" in refusal("operator@example.org")
