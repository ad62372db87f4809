"""The link from each page of the portal to its page of the manual."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from plans.views.help import help_address

register = template.Library()


@register.simple_tag(takes_context=True)
def help_link(context: template.Context) -> SafeString:
    return format_html(
        '<a class="help-link" href="{}">Help</a>', help_address(context.get("request"))
    )
