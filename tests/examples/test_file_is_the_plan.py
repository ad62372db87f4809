"""On every example, the flat table gives the look-up's answer for any well-formed code."""

from itertools import product
from string import ascii_uppercase

import pytest

from plans.domain.codes import LEVELS, Code
from plans.domain.layouts.flat import flat_csv, flat_rows
from plans.examples import example_slugs
from plans.models import Plan
from tests.domain.as_cad import assert_file_is_the_plan


@pytest.mark.parametrize("slug", example_slugs())
def test_the_file_is_the_plan(example, slug):
    content = Plan.objects.in_force(example(slug).system).content
    unlisted = product((1, 9, 26, 34, 40, 999), LEVELS, (0, 1, 9, 99), ("", "Z"))
    codes = [
        *(Code(*parts) for parts in unlisted),
        *(code for code in content.codes_with_every_suffix if not code.local),
        *(bare.with_suffix(letter) for bare in content.split for letter in ascii_uppercase),
    ]
    assert_file_is_the_plan(flat_csv(flat_rows(content)), content, codes)
