import pytest

from tests.review.pages import Tab


@pytest.fixture
def visit(signed_in):
    """`visit(member, path)` is a tab on a path within that member's system."""
    return lambda member, path="": Tab(
        signed_in(member), f"{member.system.get_absolute_url()}{path}"
    )
