"""Two processes, each with its own connection, let go at the same moment."""

import multiprocessing
import time
from functools import partial

from django.db import connection

from plans.actions import decisions
from plans.actions.publishing import Publication, preview_publication, publish
from plans.actions.verifying import verify
from plans.domain.errors import RuncardError
from plans.models import AuditEvent, Plan
from tests.county import COLD_BLS, HOT_ALS, REVIEW, ahead, cell
from tests.ops.scenarios.steps import the_county

ROUNDS = 3


def slowly(execute, *arguments):
    """Keeps each transaction open long enough for the other to begin, even on one core."""
    time.sleep(0.002)
    return execute(*arguments)


def race(*steps):
    fork = multiprocessing.get_context("fork")
    barrier, outcomes = fork.Barrier(len(steps)), fork.SimpleQueue()

    def run(step):
        try:
            connection.ensure_connection()
            barrier.wait()
            with connection.execute_wrapper(slowly):
                step()
            outcomes.put("won")
        except RuncardError as refusal:
            outcomes.put(str(refusal))
        except Exception as error:
            outcomes.put(f"crashed: {error!r}")

    events, plans = AuditEvent.objects.count(), Plan.objects.count()
    connection.close()
    runners = [fork.Process(target=run, args=[step]) for step in steps]
    for runner in runners:
        runner.start()
    for runner in runners:
        runner.join()
    return {
        "outcomes": sorted(outcomes.get() for _ in steps),
        "events": [event.action for event in AuditEvent.objects.all()[events:]],
        "plans": Plan.objects.count() - plans,
    }


def races():
    county = the_county()
    results = {"submit": [], "decide": [], "publish": [], "rival": []}

    def publishing(proposal, at):
        publication = Publication(proposals=[proposal], effective_from=at, review_date=REVIEW)
        seen = preview_publication(county.system, publication).digest
        return partial(publish, by=county.director, publication=publication, expected_digest=seen)

    for n in range(ROUNDS):
        value = COLD_BLS if n % 2 else HOT_ALS
        draft = county.draft({cell("17A02"): HOT_ALS})
        submit = partial(decisions.submit, by=county.staff, proposal=draft)
        results["submit"].append(race(submit, submit))

        steps = [
            partial(county.approve, draft),
            partial(decisions.withdraw_proposal, by=county.staff, proposal=draft),
        ]
        results["decide"].append(race(*steps[:: -1 if n % 2 else 1]))

        once = publishing(county.approved({cell("17A01"): value}), ahead(2 * n + 1))
        results["publish"].append(race(once, once))

        rivals = [county.approved({cell("10A01"): value}) for _ in range(2)]
        results["rival"].append(race(*(publishing(each, ahead(2 * n + 2)) for each in rivals)))
    return results | {"problems": verify().problems}
