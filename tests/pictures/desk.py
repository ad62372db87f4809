from tests.pictures.picture import Picture


def open_the_waiting_proposal(page):
    page.get_by_role("link", name="Decide").first.click()


PICTURES = [
    Picture("home", role="director", path="/s/sample/"),
    Picture(
        "order",
        role="director",
        path="/s/san-joaquin/change/?protocols=falls&levels=B",
        size=(1366, 880),
    ),
    Picture("brief", role="director", path="/s/sample/", steps=open_the_waiting_proposal),
    Picture("surge", role="director", path="/s/sample/", only="#surges"),
]
