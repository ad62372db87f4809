from tests.pictures.picture import Picture

PICTURES = [
    Picture("meeting", "staff", "/s/sample/meetings/2/"),
    Picture("periodic-review", "director", "/s/sample/review/"),
]
