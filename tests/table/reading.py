"""The table as a person reads it, and edits sent as its script sends them."""

from html.parser import HTMLParser
from typing import NamedTuple

from django.urls import reverse

from plans.domain.codes import parse_code
from plans.models import Proposal
from plans.queries.draft_content import proposal_contents


def url(county, name="table", **query):
    return reverse(name, args=[county.system.slug], query=query)


class Cell(NamedTuple):
    text: str
    classes: set


class Table(HTMLParser):
    """`table["17A02P", "ambulance"]` is the cell in the row that holds that target."""

    def __init__(self, html):
        super().__init__()
        self.html, self.columns, self.rows, self.seen, self.version = html, [], {}, {}, {}
        self._row = self._cell = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if given.get("id") == "version":
            self.version = {"draft": given["data-draft"], "status": given["data-status"]}
        elif tag == "th" and given.get("scope") == "col":
            self.columns.append(given.get("data-responder"))
        elif tag == "tr" and "data-row" in given:
            self._row = self.rows[given["data-row"]] = []
            self.seen[given["data-row"]] = given.get("data-seen")
        elif tag in ("td", "th") and self._row is not None:
            self._cell = ([], set(given.get("class", "").split()))

    def handle_data(self, data):
        if self._cell:
            self._cell[0].append(data)

    def handle_endtag(self, tag):
        if tag in ("td", "th") and self._cell:
            self._row.append(Cell(" ".join(" ".join(self._cell[0]).split()), self._cell[1]))
            self._cell = None
        elif tag == "tr":
            self._row = None

    @property
    def labels(self):
        return [cells[0].text.replace(" !", "") for cells in self.rows.values()]

    def key(self, target):
        [key] = [key for key in self.rows if target in key.split(",")]
        return key

    def __getitem__(self, place):
        target, responder = place
        return self.rows[self.key(target)][self.columns.index(responder)]


class Tab:
    """One browser tab: it goes on sending what it saw until it is loaded again."""

    def __init__(self, client, county, **query):
        self.client, self.county, self.query = client, county, query
        self.load()

    def load(self):
        response = self.client.get(url(self.county, **self.query))
        assert response.status_code == 200
        self.table = Table(response.text)
        return self.table

    def _rows(self, targets):
        keys = [self.table.key(target) for target in targets.split()]
        return {"rows": " ".join(keys), "seen": " ".join(self.table.seen[k] or "" for k in keys)}

    def editor(self, targets, responder="ambulance"):
        data = {**self._rows(targets), "responder": responder}
        return self.client.post(url(self.county, "table_cell", **self.query), data).text

    def send(self, targets, responder="ambulance", **fields):
        parts = [
            name for name in fields if name in ("care", "extras", "refer_to", "only_if", "note")
        ]
        data = {**self.table.version, **self._rows(targets), "responder": responder, "parts": parts}
        return self.client.post(url(self.county, "table_edit"), data | fields)

    def edit(self, targets, responder="ambulance", **fields):
        response = self.send(targets, responder, **fields)
        assert response.status_code == 200, response.text
        self.load()
        return response.json()

    def undo(self, **fields):
        seen = " ".join(filter(None, self.table.seen.values()))
        data = {**self.table.version, "seen": seen, **fields}
        return self.client.post(url(self.county, "table_undo"), data)


def drafted(county):
    """The newest proposal's changes, by key."""
    proposal = Proposal.objects.filter(system=county.system).first()
    return {entry.change.key: entry.change.after for entry in proposal.entries()}


def draft_says(county, code, responder="ambulance", zone=""):
    proposal = Proposal.objects.filter(system=county.system).first()
    return proposal_contents(proposal)[1].resolve(parse_code(code), zone)[responder].response
