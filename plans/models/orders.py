"""The order that a proposal was drafted from, and the title that Runcard gave a proposal."""

import json
from functools import cached_property

from django.db import models

from plans.domain.orders.order import Order
from plans.models.proposals import Proposal


class ProposalOrder(models.Model):
    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="order")
    # JSON, as `Order.to_json` writes it.
    text = models.TextField()
    # When it is asked to start; None for as soon as it is signed.
    starts = models.DateTimeField(null=True, blank=True)
    # How long it is asked to last; None for good.
    hours = models.PositiveIntegerField(null=True, blank=True)
    # Approved in advance, and started from Home whenever it is needed.
    is_surge = models.BooleanField(default=False)
    # A surge that is no longer kept ready.
    is_retired = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"The order of proposal {self.proposal.number}"

    @cached_property
    def order(self) -> Order:
        return Order.from_json(json.loads(self.text))


class AutomaticTitle(models.Model):
    """While a proposal's title is this one, nobody typed it, and it follows the changes."""

    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="automatic_title")
    text = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.text


def order_of(proposal: Proposal) -> ProposalOrder | None:
    return getattr(proposal, "order", None)


def is_surge(proposal: Proposal) -> bool:
    stored = order_of(proposal)
    return stored is not None and stored.is_surge
