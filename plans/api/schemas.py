"""The API's shapes, for OpenAPI. The tests hold real answers against them."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

MAX_BATCH = 1000


class Error(BaseModel):
    error: str = Field(description="For programs, such as bad_code or no_plan")
    message: str = Field(description="For people")


class Unit(BaseModel):
    count: int
    any_of: list[str] = Field(description="Unit types, any one of which will do")
    mode: Literal["hot", "cold", "none"]


class Answer(BaseModel):
    mode: Literal["hot", "cold", "none"] = Field(
        description="Lights and siren, without, or not sent"
    )
    priority: str = Field(description="The system's own word")
    care: list[str] = Field(description="Levels of care, any one of which will do")
    extras: list[str]
    refer_to: list[str]
    only_if: str | None = Field(description="A condition that CAD judges")
    note: str
    source: Literal["plan", "override", "standing", "fallback"]
    units: list[Unit] = Field(description="All of these go. Empty where the plan names none")
    cad_plan: str | None = Field(description="CAD's own name for that set of units")
    handed_to: str | None = Field(description="The plan that decides instead: not plain none")
    target_minutes: float | None = Field(description="The priority's time target in this zone")


class ExplainedAnswer(Answer):
    rule: str | None = Field(description="The rule that answered: responder|zone|target")
    proposal: int | None = Field(description="The proposal that approved it")


class Lookup(BaseModel):
    system: str
    plan: int
    effective_from: datetime
    effective_until: datetime | None = Field(description="Set on a temporary plan")
    code: str = Field(description="In the canonical spelling")
    descriptor: str
    suffix_meaning: str
    remark: str = Field(description="What the table says beside the code")
    zone: str
    listed: bool = Field(description="False where the code list lacks the code or marks it unused")
    covered: bool = Field(description="False where the fallback answered")
    responses: dict[str, ExplainedAnswer] = Field(
        description="For ambulance, first-response and each fire agency"
    )
    announcement: str | None = Field(description="Where the system has one")


class BatchRequest(BaseModel):
    # A misspelled `zone` must not be answered for the default zone.
    model_config = ConfigDict(extra="forbid")

    codes: list[str] = Field(min_length=1, max_length=MAX_BATCH)
    zone: str | None = None
    at: str | None = None


class Batch(BaseModel):
    system: str
    plan: int
    results: list[Lookup | Error] = Field(description="One for each code, in the order asked")


class Plan(BaseModel):
    system: str
    plan: int
    digest: str = Field(description="SHA-256 of the plan's document")
    effective_from: datetime
    effective_until: datetime | None = Field(description="Set on a temporary plan")
    edition: str
    default_zone: str
    base: int | None = Field(description="The plan that this one changes")
    published_at: datetime
    review_date: date
    zones: list[str]
    responders: list[str]
    export: str = Field(description="The path of its export")


class Change(BaseModel):
    plan: int
    starts: datetime
    ends: datetime | None = Field(description="When the next change is due")
    is_return: bool = Field(description="The plan holds again because a temporary one has ended")
    digest: str
    export: str = Field(description="The path of its export")


class PlanInForce(Plan):
    in_force_since: datetime = Field(description="Later than effective_from on a return")
    next: Change | None


class Schedule(BaseModel):
    system: str
    changes: list[Change]


class ListedPlan(BaseModel):
    plan: int
    status: Literal["in_force", "scheduled", "past", "withdrawn"]
    effective_from: datetime
    effective_until: datetime | None
    digest: str


class Plans(BaseModel):
    system: str
    plans: list[ListedPlan]


class Difference(BaseModel):
    code: str
    descriptor: str
    zone: str
    responder: str
    change: Literal["added", "changed", "removed"] = Field(description="Of the flat table's row")
    direction: Literal["down", "up", "other", "same"] = Field(description="down: less is sent")
    before: Answer
    after: Answer


class Differences(BaseModel):
    system: str
    from_plan: int
    to_plan: int
    to_plan_withdrawn: bool = Field(description="If true, do not load these changes")
    differences: list[Difference]


class Profile(BaseModel):
    name: str
    title: str
    steps: list[str] = Field(description="How to load its file")


class Profiles(BaseModel):
    profiles: list[Profile]


Stage = Literal["notified", "downloaded", "confirmed", "partly_verified", "verified"]


class Gap(BaseModel):
    reason: Literal["not_shown", "differs"] = Field(
        description="No clean file has held it; or a file differed, and none as wide came since"
    )
    responders: list[str]
    zones: list[str]
    code_count: int
    changed_codes: list[str] = Field(description="Codes whose change no file has shown")
    reconciliation: int | None = Field(description="The one that differed")
    message: str = Field(description="For people")


class Delivery(BaseModel):
    plan: int
    starts: datetime
    stage: Stage
    is_return: bool = Field(description="The plan holds again because a temporary one has ended")
    differs: bool = Field(description="Differences that a file showed still stand")
    not_covered: list[Gap] = Field(description="What is left to prove, once a file has been sent")
    same_answers_as: int | None = Field(description="A CAD that holds that plan holds this one")


class Entry(BaseModel):
    code: str
    zone: str
    responder: str
    kind: Literal["different", "missing", "extra"]
    expected: dict[str, str] | None = Field(description="By the file's own headings")
    found: dict[str, str] | None
    direction: Literal["down", "up", "other"] = Field(description="down: CAD would send less")
    row: int | None = Field(description="In the file")
    cause: str = Field(description="The same for entries that one mistake explains")


class Reconciliation(BaseModel):
    stage: Stage
    differences: list[Entry]
    not_covered: list[Gap] = Field(description="Empty once the delivery is verified")
    verdict: str = Field(description="For people")
    outside: list[str] = Field(description="Rows that are no business of the plan, or of yours")
    is_own_download: bool = Field(description="The file is byte for byte Runcard's own")
    warnings: list[str]
    page: str = Field(description="The path of its page, which has the file of repairs")
