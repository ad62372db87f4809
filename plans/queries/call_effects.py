"""What a change does to runs and to critical patients, in the same words on every page."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from agencies.models import System
from plans.domain.calls.counts import Volumes, is_medical
from plans.domain.calls.details import Details, critical_patients
from plans.domain.calls.impact import (
    Impact,
    Runs,
    answers_to,
    are_alike,
    describe_change,
    is_covered,
    kind_of_run,
    measure,
)
from plans.domain.comparing.diff import answer_for
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import AMBULANCE, HOT, STANDARD_RESPONDERS, responder_name
from plans.models.calls import CallHistory, call_history
from plans.queries.remembering import remembered

A_YEAR, PER_THOUSAND = "a year", "per 1,000 calls"
_NOT_KNOWN = "How many critical patients a year would get a hot response is not known"


class Scale(NamedTuple):
    """What turns a count of the calls on record into the figure that is shown."""

    factor: float
    period: str

    def of(self, calls: float) -> str:
        scaled = calls * self.factor
        return "<1" if 0 < scaled < 0.5 else f"{scaled:,.0f}"


class Effect(NamedTuple):
    # A sentence for each group of responders whose runs change.
    runs: list[str]
    critical: str
    # Which calls the figures come from; "" where there are none.
    source: str


def scale_of(history: CallHistory, content: Content, responder: str) -> Scale:
    """Return a responder's scale. A fire agency has a year only if calls say whose they were."""
    if responder in STANDARD_RESPONDERS:
        return Scale(history.per_year, A_YEAR)
    if history.months_with_areas:
        return Scale(12 / len(history.months_with_areas), A_YEAR)
    return Scale(1000 / max(_coded_calls(history, content), 1), PER_THOUSAND)


@remembered(objects=2)
def impact_of(history: CallHistory, content: Content) -> Impact:
    """Return what a plan sends to all the calls on record."""
    return measure(content, history.volumes, areas=history.areas)


class Totals(NamedTuple):
    """The part of an Impact that a review sets before and after."""

    responders: Mapping[str, Runs]
    care: Counter[tuple[str, ...]]
    fallback: int


def totals_of(history: CallHistory, content: Content) -> Totals:
    impact = impact_of(history, content)
    return Totals(impact.responders, impact.care, impact.fallback.total())


def totals_after(history: CallHistory, before: Content, after: Content) -> Totals:
    """Return `totals_of` the later plan, counting again only the calls that it answers anew."""
    if before.responders != after.responders:
        return totals_of(history, after)
    old, moved = totals_of(history, before), _moved_calls(history, before, after)
    gone, come = (measure(each, moved, areas=history.areas) for each in (before, after))
    responders = {
        name: runs.exchanged(gone.responders[name], come.responders[name])
        for name, runs in old.responders.items()
    }
    fallback = old.fallback - gone.fallback.total() + come.fallback.total()
    return Totals(responders, old.care - gone.care + come.care, fallback)


def effect_of(system: System, before: Content | None, after: Content) -> Effect:
    """Return the effect of going from one plan to another, or of a first plan."""
    history = call_history(system)
    if history is None:
        return Effect([], f"{_NOT_KNOWN}: there are no calls on record.", "")
    return _effect(history, before, after)


@remembered(objects=3)
def _effect(history: CallHistory, before: Content | None, after: Content) -> Effect:
    if before is None or not before.rules:
        return Effect([], _critical(history, after, after, {}, is_first=True), _source(history))
    if before.code_list.name != after.code_list.name:
        return Effect([], f"{_NOT_KNOWN}: calls cannot be compared across editions.", "")
    changed = _changed_calls(_moved_calls(history, before, after), before, after)
    runs = _run_sentences(history, before, after, changed)
    source = _source(history)
    if history.editions != {after.code_list.name}:
        source += " Some were coded in another edition, so these figures may mislead."
    return Effect(runs, _critical(history, before, after, changed), source)


def _source(history: CallHistory) -> str:
    kind = "synthetic calls" if history.synthetic else "calls"
    return f"From {history.calls:,} {kind} of {history.period}."


@remembered(objects=2)
def _coded_calls(history: CallHistory, content: Content) -> int:
    pairs = history.volumes.items()
    return sum(tally.calls for (code, _), tally in pairs if code and is_medical(code, content))


@remembered(objects=3)
def _moved_calls(history: CallHistory, before: Content, after: Content) -> Volumes:
    """Return the calls that the two plans count differently, if only as covered or not."""
    return {
        key: tally
        for key, tally in history.volumes.items()
        if not _count_alike(answers_to(before, *key), answers_to(after, *key))
    }


def _count_alike(was: Mapping[str, Answer] | None, now: Mapping[str, Answer] | None) -> bool:
    if was is None or now is None:
        return was is now
    return is_covered(was) == is_covered(now) and are_alike(was, now)


def _changed_calls(volumes: Volumes, before: Content, after: Content) -> Volumes:
    found = {}
    for (code, zone), tally in volumes.items():
        was, now = answers_to(before, code, zone), answers_to(after, code, zone)
        if was and now and not are_alike(was, now):
            found[code, zone] = tally
    return found


def _grouped(words: Mapping[str, str]) -> Iterator[str]:
    """Yield one sentence for all the responders of whom the same is said."""
    alike = defaultdict(list)
    for responder, said in words.items():
        if said:
            alike[said].append(responder_name(responder))
    return (f"{', '.join(names)}: {said}" for said, names in alike.items())


def _run_sentences(
    history: CallHistory, before: Content, after: Content, changed: Volumes
) -> list[str]:
    old = measure(before, changed, after, history.areas)
    new = measure(after, changed, before, history.areas)
    words = {
        name: _in_words(old, new, name, scale_of(history, after, name)) for name in new.responders
    }
    return list(_grouped(words))


def _in_words(old: Impact, new: Impact, name: str, scale: Scale) -> str:
    parts = [describe_change(old.responders[name], new.responders[name], *scale)]
    vehicles = describe_change(old.vehicles[name], new.vehicles[name], *scale, noun="vehicle")
    if vehicles.replace("vehicle", "run") != parts[0]:
        parts.append(vehicles)
    if handed := new.handed_off[name] - old.handed_off[name]:
        way = "more" if handed > 0 else "fewer"
        parts.append(f"{scale.of(abs(handed))} {way} {scale.period} left to another plan")
    return "; ".join(filter(None, parts))


def _critical(
    history: CallHistory,
    before: Content,
    after: Content,
    changed: Volumes,
    *,
    is_first: bool = False,
) -> str:
    """Say how many critical patients get a hot ambulance, and who else's number changes."""
    if not history.has_outcomes:
        return f"{_NOT_KNOWN}: no call on record says whether the patient was critical."
    yearly = Scale(12 / len(history.months_with_outcomes), A_YEAR)
    everyone, was = _all_hot_patients(history, before)
    if is_first:
        return (
            f"Of {yearly.of(everyone)} critical patients a year, {yearly.of(was)} would get a hot "
            "ambulance."
        )
    lost, won = (_hot_patients(history, each, changed, AMBULANCE)[1] for each in (before, after))
    now = was - lost + won
    sentences = [
        f"Of {yearly.of(everyone)} critical patients a year, {yearly.of(was)} get a hot ambulance "
        f"before this change and {yearly.of(now)} after it."
    ]
    others = {
        name: _patients_in_words(history, before, after, changed, name, yearly)
        for name in after.responders
        if name != AMBULANCE
    }
    sentences += [f"{each}." for each in _grouped(others)]
    if unknown := _calls_not_known(history, changed):
        calls = Scale(history.per_year, A_YEAR).of(unknown)
        sentences.append(f"It is not known for {calls} of the changed calls a year.")
    return " ".join(sentences)


def _patients_in_words(
    history: CallHistory,
    before: Content,
    after: Content,
    changed: Volumes,
    name: str,
    yearly: Scale,
) -> str:
    was, now = (_hot_patients(history, each, changed, name)[1] for each in (before, after))
    if was == now:
        return ""
    own = scale_of(history, after, name)
    # Outcomes may cover fewer months than the calls do.
    scale = Scale(own.factor * yearly.factor / history.per_year, own.period)
    way = "more" if now > was else "fewer"
    return f"hot to {scale.of(abs(now - was))} {way} of them {scale.period}"


@remembered(objects=2)
def _all_hot_patients(history: CallHistory, content: Content) -> tuple[float, float]:
    return _hot_patients(history, content, history.volumes, AMBULANCE)


def _hot_patients(
    history: CallHistory, content: Content, volumes: Volumes, responder: str
) -> tuple[float, float]:
    """Return the critical patients on these calls, and those to whom the responder goes hot."""
    everyone = hot = 0.0
    for (code, zone), tally in volumes.items():
        details = history.details.get((code, zone), Details())
        patients: float = critical_patients(tally, details).events
        if not patients or not (answers := answers_to(content, code, zone)):
            continue
        if responder not in STANDARD_RESPONDERS and history.areas:
            patients *= details.districts.get(responder, 0) / tally.calls
        everyone += patients
        if kind_of_run(answer_for(answers, responder)) == HOT:
            hot += patients
    return everyone, hot


def _calls_not_known(history: CallHistory, changed: Volumes) -> int:
    return sum(
        tally.calls
        for key, tally in changed.items()
        if not critical_patients(tally, history.details.get(key, Details())).calls
    )
