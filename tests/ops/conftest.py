import pytest

from tests.ops.installations import POSTGRES, Installation
from tests.ops.mail_server import MailServer


@pytest.fixture
def install(tmp_path):
    made = []

    def make(source=None, **options):
        made.append(Installation(tmp_path / f"data-{len(made)}", source, **options))
        return made[-1]

    yield make
    for installation in made:
        installation.discard()


@pytest.fixture(scope="session")
def seeded(tmp_path_factory):
    """tests.county in a real installation. Copy it: `install(seeded)`."""
    installation = Installation(tmp_path_factory.mktemp("seeded") / "data")
    try:
        installation.secrets = installation.scenario("seed")
        yield installation
    finally:
        installation.discard()


@pytest.fixture
def postgres():
    if not POSTGRES:
        pytest.skip("needs PostgreSQL: name one in DATABASE_URL")


@pytest.fixture
def relay(settings):
    """A real mail server, which Runcard is set up to use."""
    with MailServer() as server:
        settings.EMAIL_BACKEND = "config.mail.Patient"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        yield server
