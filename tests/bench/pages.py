"""Pages: the table against Django's admin, a director's waits, and ten times the size."""

import time
import tracemalloc
from functools import partial

import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from plans.actions.calls import load_synthetic_calls
from plans.actions.drafts import start_proposal
from plans.domain.responses import Response
from plans.models import Plan
from plans.queries.publication import Publication
from plans.views.plans.publish import preview_url
from tests.bench.importing import cells_as_dataset, stock_import
from tests.bench.installation import (
    client_of,
    empty_system,
    import_and_submit,
    loaded_system,
    one_change,
    ten_times_the_agencies,
    ten_times_the_codes,
)
from tests.bench.lookups import look_up_all, typed_codes
from tests.bench.measuring import Figure, medians, seconds
from tests.county import REVIEW, ahead, cell

PAGES = (
    *("", "table/", "codes/17A02P/", "proposals/", "proposals/2/", "plans/", "plans/2/"),
    *("compare/?from=1&to=2", "districts/", "districts/SFD/", "checks/", "audit/", "cad/"),
)
PLANS = 5
ROUNDS = 9


def get(client, path):
    response = client.get(path)
    assert response.status_code == 200, (path, response.status_code)
    return response


def table(county):
    proposal = start_proposal(by=empty_system().director)
    dataset = cells_as_dataset(proposal)
    stock_import(dataset)
    client = client_of(county)
    admin = partial(get, client, f"/stock/plans/assignment/?proposal={proposal.pk}")
    ours = partial(get, client, f"/s/{county.system.slug}/table/")
    assert admin().text.count('class="field-after"') == len(dataset) <= ours().text.count("<td")
    stock, page = medians(admin, ours)
    detail = f"{page * 1000:.0f} ms against {stock * 1000:.0f} ms"
    ratio = stock / page
    yield Figure("The full table page", f"{ratio:.1f}× the admin's list", "3×", ratio >= 3, detail)


def with_history(county, plans):
    """A plan a day until yesterday, and one scheduled. Every fifth changes the code page's code."""
    for number in range(1, plans - 1):
        with time_machine.travel(ahead(number - plans)):
            county.publish(one_change(county, number), at=ahead(1))
    county.publish(one_change(county, plans - 1), at=ahead(1))
    return county


def busy_system():
    """Return a system with San Joaquin's table, two years of calls and five plans."""
    county = with_history(loaded_system(), PLANS)
    load_synthetic_calls(by=county.director)
    return county


def cold_on(determinants, note=""):
    return {cell(f"{determinants}0{n}"): Response("NRLS", ("ALS",), note=note) for n in range(1, 5)}


def director_visits(county):
    """Return a visit to each page that a director waits for, with its target."""
    submitted, approved = county.submitted(cold_on("17B")), county.approved(cold_on("26C"))
    publication = Publication(proposals=[approved], effective_from=ahead(7), review_date=REVIEW)
    home = county.system.get_absolute_url()
    paths = {
        "Home": home,
        "Table": f"{home}table/",
        "Table, with a proposal": f"{home}table/?draft={submitted.number}",
        "Code page": f"{home}codes/17A02P/",
        "Review": submitted.get_absolute_url(),
        "Make a change": f"{home}change/?protocols=17&levels=B&what=no-lights&districts=on",
        "Publish preview": preview_url(county.system, publication),
        "Checks": f"{home}checks/",
        "Evidence": f"{home}calls/evidence/",
        "Plans": f"{home}plans/",
        "Districts": f"{home}districts/",
        "CAD": f"{home}cad/",
    }
    client = client_of(county)
    visits = {name: (partial(get, client, path), 10) for name, path in paths.items()}
    new = empty_system()
    imported = import_and_submit(new).get_absolute_url()
    visits["Review of a whole imported table"] = (partial(get, client_of(new), imported), 30)
    return visits


def first_sights(county):
    """Return visits that open a different proposal each time, so that no result is remembered."""
    client, home = client_of(county), county.system.get_absolute_url()

    def visit(label, address):
        fresh = [county.submitted(cold_on("17B", f"{label} {n}")) for n in range(ROUNDS + 1)]
        return lambda: get(client, home + address.format(fresh.pop().number))

    return {
        "Table, just after an edit": (visit("Table", "table/?draft={}"), 10),
        "Review, opened for the first time": (visit("Review", "proposals/{}/"), 10),
    }


def against_notices(county, visits):
    """Compare processor time, which other work on the machine disturbs least."""
    baseline = partial(get, client_of(county), f"{county.system.get_absolute_url()}notices/")
    works = [baseline, *(visit for visit, _ in visits.values())]
    _, *firsts = (seconds(work, time.process_time) for work in works)
    notices, *times = medians(*works, rounds=ROUNDS, clock=time.process_time)
    for name, first, usual in zip(visits, firsts, times, strict=True):
        ratio, most = usual / notices, visits[name][1]
        detail = (
            f"{usual * 1000:.0f} ms against {notices * 1000:.1f} ms; "
            f"a worker's first visit {first * 1000:.0f} ms"
        )
        yield Figure(name, f"{ratio:.1f}× the Notices page", f"{most}×", ratio <= most, detail)


def waits(_):
    county = busy_system()
    visits = director_visits(county)
    yield from against_notices(county, visits)
    # These proposals' notices would lengthen the page that they are measured against.
    shown = list(county.director.notices.values_list("pk", flat=True))
    visits = first_sights(county)
    county.director.notices.exclude(pk__in=shown).delete()
    yield from against_notices(county, visits)


def cost(visit):
    """Queries and peak memory of a page that has been served once before."""
    visit()
    with CaptureQueriesContext(connection) as queries:
        tracemalloc.start()
        visit()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return len(queries), peak


def scale(_):
    small = with_history(loaded_system(), PLANS)
    larger = {
        "codes": lambda: with_history(loaded_system(ten_times_the_codes()), PLANS),
        "agencies": lambda: with_history(loaded_system(ten_times_the_agencies()), PLANS),
        "plans": lambda: with_history(loaded_system(), PLANS * 10),
    }
    for what, build in larger.items():
        pair = (small, build())
        clients = [client_of(county) for county in pair]
        more_queries, times, memory = [], {}, {}
        for page in PAGES:
            visits = [
                partial(get, client, f"/s/{county.system.slug}/{page}")
                for client, county in zip(clients, pair, strict=True)
            ]
            (queries, peak), (queries_10, peak_10) = map(cost, visits)
            took, took_10 = medians(*visits)
            times[page], memory[page] = took_10 / took, peak_10 / peak
            if queries != queries_10:
                more_queries.append(f"/{page} {queries} → {queries_10}")
        slowest, largest = max(times, key=times.get), max(memory, key=memory.get)
        yield Figure(
            f"Ten times the {what}",
            f"at worst {times[slowest]:.1f}× the time and {memory[largest]:.1f}× the memory",
            "12×, and the same queries",
            max(times[slowest], memory[largest]) <= 12 and not more_queries,
            f"/{slowest} and /{largest}, of {len(PAGES)} pages; queries: "
            + ("; ".join(more_queries) or "the same on each"),
        )
        contents = [Plan.objects.in_force(county.system).content for county in pair]
        typed = typed_codes(contents[0])[1] * 20
        took, took_10 = medians(*(partial(look_up_all, each, typed) for each in contents), rounds=9)
        ratio = took_10 / took
        detail = "the same typed codes, in the process"
        yield Figure(
            "  look-up", f"{ratio:.2f}× the time", "unchanged, within 1.2×", ratio <= 1.2, detail
        )
