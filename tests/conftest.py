import gc
import time
from pathlib import Path

import pytest
from django.test import Client
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from agencies.models import System
from tests.county import county_of, make_county
from tests.replaying import built_once

pytest_plugins = ["tests.browsing"]

ROOT = Path(__file__).resolve().parent.parent

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")


@pytest.fixture
def county(db):
    built_once("county", make_county)
    return county_of(System.objects.get(slug="county"))


@pytest.fixture
def example(db):
    """Loads an example by its slug, as `demo` does, and returns its County."""
    from plans.examples import load_example

    def load(slug):
        built_once(slug, lambda: load_example(slug))
        return county_of(System.objects.get(slug=slug))

    return load


@pytest.fixture
def san_joaquin(example):
    return example("san-joaquin")


@pytest.fixture
def signed_in():
    """A test client for a member, who has just typed their password."""

    def client_for(member):
        client = Client()
        client.force_login(member.user)
        session = client.session
        session["account_authentication_methods"] = [{"method": "password", "at": time.time()}]
        session.save()
        return client

    return client_for


@pytest.fixture
def public_file():
    """Another agency's real file, which may not be copied into the project."""

    def find(name):
        path = ROOT.parent / "shared" / "public" / name
        if not path.exists():
            pytest.skip(f"../shared/public/{name} is not beside this checkout")
        return path

    return find


def pytest_collection_modifyitems(items):
    # The longest go first, so that no worker is left with one of them at the end.
    items.sort(key=lambda item: item.path.parent.name not in ("site", "ops", "workflow"))


def pytest_collection_finish():
    # Otherwise the collector walks all of Django and every test module again and again.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
