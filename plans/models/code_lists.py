"""A system's code lists, one for each MPDS edition that it has used."""

from collections import defaultdict

from django.db import models
from simple_history.models import HistoricalRecords

from agencies.models import System
from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, stored_code


class Edition(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="editions")
    # Plans and proposals name their edition, so the name never changes.
    name = models.CharField(max_length=50)
    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["system", "name"], name="edition_unique")]

    def __str__(self) -> str:
        return self.name

    def code_list(self) -> CodeList:
        suffixes: dict[int | Code, dict[str, str]] = defaultdict(dict)
        listed = self.suffixes.filter(active=True).values_list("owner", "letter", "meaning")
        for owner, letter, meaning in listed:
            suffixes[int(owner) if owner.isdigit() else stored_code(owner)][letter] = meaning
        fields = ("code", "descriptor", "remark", "unused")
        determinants = list(self.determinants.filter(active=True).values_list(*fields))
        suffixed = list(self.suffixed_codes.values_list(*fields))
        both = determinants + suffixed
        return CodeList(
            name=self.name,
            protocols=dict(self.protocols.values_list("number", "title")),
            determinants={stored_code(code): text for code, text, _, _ in determinants},
            suffixes=dict(suffixes),
            wordings={stored_code(code): text for code, text, _, _ in suffixed if text},
            remarks={stored_code(code): remark for code, _, remark, _ in both if remark},
            unused=frozenset(stored_code(code) for code, _, _, unused in both if unused),
        )


class Protocol(models.Model):
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="protocols")
    number = models.PositiveSmallIntegerField()
    title = models.TextField(blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["edition", "number"], name="protocol_unique")
        ]

    def __str__(self) -> str:
        return f"{self.number:02} {self.title}"


class Determinant(models.Model):
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="determinants")
    # Canonical and without a suffix, or a local call type.
    code = models.CharField(max_length=20)
    descriptor = models.TextField(blank=True)
    remark = models.TextField(blank=True, default="", db_default="")
    # An unused code stays in the list and the table, marked. A retired one leaves them.
    unused = models.BooleanField(default=False, db_default=False)
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["edition", "code"], name="determinant_unique")
        ]

    def __str__(self) -> str:
        return self.code


class Suffix(models.Model):
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="suffixes")
    # A protocol's number, such as "7", or a determinant's canonical code.
    owner = models.CharField(max_length=20)
    letter = models.CharField(max_length=1)
    meaning = models.TextField(blank=True)
    active = models.BooleanField(default=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["owner", "letter"]
        verbose_name_plural = "suffixes"
        constraints = [
            models.UniqueConstraint(fields=["edition", "owner", "letter"], name="suffix_unique")
        ]

    def __str__(self) -> str:
        return f"{self.owner} {self.letter}"


class SuffixedCode(models.Model):
    """What a code list says of one determinant with one suffix, beyond the suffix's meaning."""

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="suffixed_codes")
    code = models.CharField(max_length=20)
    # Empty where it has its determinant's.
    descriptor = models.TextField(blank=True)
    remark = models.TextField(blank=True)
    unused = models.BooleanField(default=False)
    history = HistoricalRecords()

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["edition", "code"], name="suffixed_code_unique")
        ]

    def __str__(self) -> str:
        return self.code
