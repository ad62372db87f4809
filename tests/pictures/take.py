"""Takes the manual's pictures. `make pictures` runs this file through pytest, for its fixtures."""

import io
import re

import pytest
from PIL import Image

from agencies.models import Membership
from tests.conftest import ROOT
from tests.pictures.picture import declared

# For a path outside any system, such as the sign-in page.
FIRST_EXAMPLE = "sample"


@pytest.mark.parametrize("picture", declared(), ids=lambda picture: picture.name)
def test_picture(picture, browse, example):
    within = re.match(r"/s/([^/]+)/", picture.path)
    county = example(within[1] if within else FIRST_EXAMPLE)
    if picture.prepare:
        picture.prepare(county)
    members = Membership.objects.current().filter(system=county.system, role=picture.role)
    page = browse(members.order_by("pk").first(), picture.path, picture.size)
    if picture.steps:
        picture.steps(page)
    page.wait_for_load_state("networkidle")
    shot = page.locator(picture.only).first.screenshot() if picture.only else page.screenshot()
    # A page has few colors, and a palette makes its file a third of the size.
    image = Image.open(io.BytesIO(shot)).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(ROOT / "docs" / "pictures" / f"{picture.name}.png", optimize=True)
    # A picture may show a refusal.
    page.errors.clear()
