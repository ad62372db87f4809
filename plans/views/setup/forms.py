"""The settings pages' forms. The actions hold the rules; these hold the words."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms

from agencies.models import Agency, Membership, System
from agencies.roles import Permission, Role
from plans.actions.code_lists import DESCRIPTOR_LIMIT
from plans.actions.systems import DIRECTORS_SETTINGS
from plans.domain.lookup import ANNOUNCEMENT_FIELDS
from plans.domain.responses import MODES, STANDARD_RESPONDERS, responder_name
from plans.importing.files import ENCODINGS
from plans.models import Term

FIXED = "Plans and CAD use it, so it cannot be changed later."
CHOOSE = ("", "Choose…")


@cache
def time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name or name == "UTC")
    return [CHOOSE, *((name, name.replace("_", " ")) for name in names)]


def switch(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def reason_field(*, required: bool) -> forms.CharField:
    return forms.CharField(
        label="Reason" if required else "Reason (optional)",
        required=required,
        max_length=500,
        help_text="Kept in the audit log.",
    )


class RecordForm(forms.Form):
    """Adds a record, or with `editing` changes one."""

    # What cannot change once the record exists.
    fixed: tuple[str, ...] = ()
    needs_reason = False
    # The label and help of the `active` switch, for a record that has one.
    in_use: tuple[str, str] | None = (
        "In use",
        "Clear this to retire it. It stays in plans for as long as a rule names it.",
    )

    def __init__(self, *args: Any, member: Membership, editing: bool = False, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.member = member
        if editing:
            for name in self.fixed:
                self.fields[name].disabled, self.fields[name].help_text = True, ""
            if self.in_use:
                self.fields["active"] = switch(*self.in_use)
            self.fields["seen"] = forms.IntegerField(widget=forms.HiddenInput)
        if editing or self.needs_reason:
            self.fields["reason"] = reason_field(required=self.needs_reason)
        self.prepare()

    def prepare(self) -> None:
        """Fit the fields to the member."""


class SystemForm(RecordForm):
    in_use = None

    name = forms.CharField(label="Name", max_length=200)
    time_zone = forms.ChoiceField(
        label="Time zone",
        help_text="Times are typed and shown in it. Changing it moves no plan's start or end.",
    )
    announcement = forms.CharField(
        label="Dispatch announcement (optional)",
        required=False,
        max_length=500,
        help_text="Shown with each look-up. It can use "
        + ", ".join(f"{{{name}}}" for name in ANNOUNCEMENT_FIELDS)
        + ".",
    )
    district_mode = forms.ChoiceField(
        label="Fire districts' plans", choices=System.DistrictMode, widget=forms.RadioSelect
    )
    second_person = switch(
        "Nobody may approve a proposal that they worked on",
        "A director's own proposal then needs another medical director.",
    )
    require_totp = switch(
        "Everyone needs an authenticator app",
        "Whoever has none, you too, is asked to set one up before going on.",
    )
    public_plan = switch(
        "Anyone may read the plan in force", "A public page shows it, without signing in."
    )
    public_descriptors = switch(
        "The public also sees descriptors",
        "The MPDS publisher claims copyright in them. Check your license first.",
    )
    share_plans = switch(
        "Share published plans with other systems here",
        "Two systems that both share can compare their published plans.",
    )

    def prepare(self) -> None:
        own = self.member.system.time_zone
        fields: dict[str, Any] = self.fields
        fields["time_zone"].choices = list(({own: own} | dict(time_zones()[1:])).items())
        for name in DIRECTORS_SETTINGS:
            self.fields[name].disabled = not self.member.may(Permission.DECIDE)


class AgencyForm(RecordForm):
    fixed = ("code", "kind")
    in_use = (
        "In use",
        "Clear this to retire it. Its people lose access at once. "
        "A fire district stays in plans for as long as it has deviations.",
    )

    code = forms.CharField(label="Short name", max_length=30, help_text=FIXED)
    name = forms.CharField(label="Full name", max_length=200)
    kind = forms.ChoiceField(label="Kind", choices=Agency.Kind)


class ZoneForm(RecordForm):
    fixed = ("slug",)

    slug = forms.CharField(
        label="Short name", max_length=50, help_text=f"Such as urban or district-16. {FIXED}"
    )
    name = forms.CharField(label="Full name", max_length=200)

    def clean_slug(self) -> str:
        return "-".join(self.cleaned_data["slug"].lower().split())


def rank_field(label: str, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, help_text=help_text, min_value=-9999, max_value=9999)


class PriorityForm(RecordForm):
    fixed = ("name",)

    name = forms.CharField(label="Name", max_length=50, help_text=FIXED)
    mode = forms.ChoiceField(
        label="Means",
        choices=[CHOOSE, *((mode, words.capitalize()) for mode, words in MODES.items())],
        help_text="Once it is in a plan, only a proposal changes this.",
    )
    rank = rank_field("Urgency", "A number: higher is more urgent.")


class PlannedPriorityForm(PriorityForm):
    mode = None  # type: ignore[assignment]


class TermForm(RecordForm):
    fixed = ("name",)

    name = forms.CharField(label="Name", max_length=80, help_text=FIXED)
    meaning = forms.CharField(label="Meaning (optional)", max_length=500, required=False)


class CareForm(TermForm):
    rank = rank_field("Capability", "A number: higher is more capable.")


class UnitTypeForm(RecordForm):
    fixed = ("name", "responder", "care")

    name = forms.CharField(
        label="Name", max_length=80, help_text=f"Such as Medic or Engine. {FIXED}"
    )
    responder = forms.ChoiceField(
        label="Belongs to",
        choices=[CHOOSE, *((each, responder_name(each)) for each in STANDARD_RESPONDERS)],
    )
    care = forms.ChoiceField(label="Level of care (optional)", required=False)

    def prepare(self) -> None:
        levels = self.member.system.terms.filter(kind=Term.Kind.CARE)
        held = self.initial.get("care")
        names = [level.name for level in levels if level.active or level.name == held]
        fields: dict[str, Any] = self.fields
        fields["care"].choices = [("", "None"), *((name, name) for name in names)]


class RoleForm(RecordForm):
    in_use = (
        "Has access",
        "Clear this to deactivate them. Everything that they did stays in the history.",
    )

    role = forms.ChoiceField(label="Role")
    agency = forms.ModelChoiceField(
        Agency.objects.none(),
        label="Agency",
        required=False,
        empty_label="None",
        help_text="Needed for a fire district, ambulance provider, dispatch center or CAD vendor.",
    )

    def prepare(self) -> None:
        roles = [r for r in Role if r != Role.DIRECTOR or self.member.may(Permission.DECIDE)]
        fields: dict[str, Any] = self.fields
        fields["role"].choices = [CHOOSE, *((role.value, role.label) for role in roles)]
        agencies = self.member.system.agencies
        held = getattr(self.initial.get("agency"), "pk", 0)
        fields["agency"].queryset = agencies.filter(active=True) | agencies.filter(pk=held)
        fields["agency"].label_from_instance = lambda a: f"{a.code}, {a.get_kind_display()}"


class InvitationForm(RoleForm):
    field_order = ["email"]

    email = forms.EmailField(label="Email address", max_length=254)


class WordingForm(RecordForm):
    needs_reason = True
    in_use: tuple[str, str] | None = (
        "In the code list",
        "Clear this to retire it. Rules that name it hold until a proposal removes them.",
    )

    descriptor = forms.CharField(
        label="Wording",
        required=False,
        max_length=DESCRIPTOR_LIMIT,
        widget=forms.Textarea({"rows": 2}),
    )


class TitleForm(WordingForm):
    in_use = None


class CodeForm(WordingForm):
    remark = forms.CharField(
        label="Remark (optional)",
        required=False,
        max_length=DESCRIPTOR_LIMIT,
        help_text="Shown beside the code, such as “over 24 hours”.",
    )
    unused = switch("Not used here", "It stays in the table, marked as one that is never given.")


class SuffixedCodeForm(CodeForm):
    in_use = None

    def prepare(self) -> None:
        self.fields["descriptor"].help_text = "Leave it empty for its determinant's wording."


class NewProtocolForm(TitleForm):
    field_order = ["number"]

    number = forms.IntegerField(label="Number", min_value=1, max_value=999)


class NewCodeForm(CodeForm):
    field_order = ["code"]

    code = forms.CharField(label="Code", max_length=40)


class NewSuffixForm(WordingForm):
    field_order = ["letter", "code"]

    letter = forms.CharField(label="Letter", max_length=1)
    code = forms.CharField(
        label="Only for this determinant (optional)",
        max_length=40,
        required=False,
        help_text="Leave it empty for the whole protocol.",
    )


class UploadForm(forms.Form):
    file = forms.FileField(label="File", help_text="A spreadsheet or a CSV file.")
    encoding = forms.ChoiceField(
        label="Character set of a CSV file",
        required=False,
        choices=[("", "Work it out"), *ENCODINGS.items()],
    )


class ConfirmForm(forms.Form):
    edits = forms.CharField(widget=forms.HiddenInput)
    reason = reason_field(required=True)
