"""Look-ups over HTTP on loopback, against an empty view on the same server."""

import asyncio
import json
import multiprocessing
import os
import secrets
import socket
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import cycle
from urllib.parse import urlsplit

import psycopg
from django.db import connections

from plans.actions import systems
from plans.actions.publishing import Publication, publish
from plans.actions.tokens import issue_token
from plans.models import Plan
from tests.bench.installation import loaded_system, one_change
from tests.bench.lookups import typed_codes
from tests.bench.measuring import Figure
from tests.county import REVIEW

CLIENTS = 16
HOST = "127.0.0.1"


@contextmanager
def server():
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "manage.py", "serve", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout.readline(), "the server did not start"
            time.sleep(3)
            yield port
        finally:
            process.terminate()


def load(port, paths, token, duration):
    """Counts of statuses and of the plans that answered. Each client keeps one connection."""
    head = f"HTTP/1.1\r\nHost: {HOST}\r\nAuthorization: Bearer {token}\r\n\r\n"
    requests = cycle([f"GET {path} {head}".encode() for path in paths])
    statuses, plans = Counter(), set()
    ends = time.monotonic() + duration

    async def client():
        reader, writer = await asyncio.open_connection(HOST, port)
        while time.monotonic() < ends:
            writer.write(next(requests))
            headers = (await reader.readuntil(b"\r\n\r\n")).lower()
            length = headers.partition(b"content-length:")[2].partition(b"\r")[0]
            body = await reader.readexactly(int(length))
            statuses[int(headers[9:12])] += 1
            if body and statuses[200] % 50 == 0:
                plans.add(json.loads(body).get("plan"))
        writer.close()

    async def clients():
        await asyncio.wait_for(asyncio.gather(*(client() for _ in range(CLIENTS))), duration + 60)

    asyncio.run(clients())
    return statuses, plans


def run(_):
    """Measure on SQLite, and then on a scratch database of BENCH_POSTGRESQL's server."""
    yield from measure(while_publishing=True)
    if not (url := os.environ.get("BENCH_POSTGRESQL")):
        yield Figure("  on PostgreSQL", "not measured", "", None, "Set BENCH_POSTGRESQL to a URL")
        return
    script = "from tests.bench.serving import print_figures; print_figures()"
    with scratch_database(url) as scratch:
        options = {"env": os.environ | {"DATABASE_URL": scratch}, "check": True, "text": True}
        manage = [sys.executable, "manage.py"]
        subprocess.run([*manage, "migrate", "-v0"], **options)
        printed = subprocess.run(
            [*manage, "shell", "-v0", "-c", script], stdout=subprocess.PIPE, **options
        )
    yield from (Figure(*json.loads(line)) for line in printed.stdout.splitlines())


@contextmanager
def scratch_database(url):
    name = f"runcard_bench_{secrets.token_hex(6)}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def print_figures():
    for figure in measure(while_publishing=False):
        print(json.dumps(figure))


def measure(*, while_publishing):
    county = loaded_system()
    agency = systems.save_agency(by=county.director, code="CAD", name="CAD", kind="vendor")
    _, token = issue_token(by=county.director, agency=agency, name="Benchmark")
    route = f"/api/v1/systems/{county.system.slug}/lookup?code="
    paths = [route + text for text in typed_codes(Plan.objects.in_force(county.system).content)[1]]
    with server() as port:
        load(port, paths, token, 2)
        empty, ours = Counter(), Counter()
        for _ in range(4):
            empty += load(port, ["/empty"], token, 3)[0]
            ours += load(port, paths, token, 3)[0]
        assert set(empty) == set(ours) == {200}, (empty, ours)
        ratio = ours[200] / empty[200]
        detail = f"{ours[200] / 12:,.0f} against {empty[200] / 12:,.0f} requests a second"
        work = f"Look-up over HTTP, {connections['default'].display_name}"
        yield Figure(work, f"{ratio:.2f}× an empty view", "0.5×", ratio >= 0.5, detail)
        if not while_publishing:
            return

        connections.close_all()
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            clients, published = pool.submit(load, port, paths, token, 60), 0
            while not clients.done():
                published += 1
                asked = Publication(
                    proposals=[one_change(county, published)],
                    effective_from=None,
                    review_date=REVIEW,
                )
                publish(by=county.director, publication=asked)
                time.sleep(3)
            statuses, plans = clients.result()
        errors = statuses.total() - statuses[200]
        detail = f"{statuses.total():,} look-ups; {published} published, {len(plans)} seen in force"
        met = errors == 0 and len(plans) > 1
        yield Figure("  for 60 s while publishing", f"{errors} errors", "none", met, detail)
