"""What a column's heading says that it holds."""

import re

from plans.domain.calls.details import ALS, ARREST, HOT_RESPONSE, HOT_TRANSPORT, TRANSPORT

CODE, COUNT, ZONE, DATE, INTERVENTION, OUTCOME = (
    "code",
    "count",
    "zone",
    "date",
    "intervention",
    "outcome",
)
MINUTES = "minutes"
# A column that is often the zone, and a column that is plainly none of the above.
AREA, OTHER = "area", "other"

_CALLS = "(calls|incidents|runs|responses|records|events|cases)"
_STAGE = "(initial|final|first|last|original|current|dispatch|dispatched|cad|call|incident|event) "
_WITH = "((had|any|was|n|number of|with|patient|patients) )?"
_MARK = "( count| flag| y n)?"
_HOT = "(hot|emergent|l s|ls|lights( and)? sirens?)"
_WHEN = (
    "(call|incident|inc|event|dispatch|dispatched|alarm|received|created?|entered|opened|closed|"
    "cleared|arrived?|arrival|reported|response|service|psap|of|at|on|local|utc|and)"
)
# The first that matches the whole heading wins. They admit only these words, so a heading that
# matches can be quoted even if it turns out to be a row of data.
_PATTERNS = {
    CODE: rf"({_STAGE}){{0,2}}((a?mpds|emd|pro ?qa|determinant|det|nature|problem|complaint|"
    r"codes?|call ?type|(incident|event|cad|final|initial) type|response code|emd card|"
    r"chief complaint) ?){1,3}(number|no|description|text|[0-9])?|e ?dispatch ?03",
    COUNT: rf"((total|annual|number of|num|no of|no|n|count of|sum of|#|# of) )?{_CALLS}"
    r"( (per|a) (year|month)| count| total)?|((call|incident|run|record|total) )?(count|volume)|"
    r"count of \w{1,12}( code| type| id| number)?|total|n|cnt|freq|frequency|qty|quantity",
    INTERVENTION: r"((had|any|n|number of|with) )?(((time )?(critical|sensitive)|life ?saving)"
    r"( interventions?| patients?| illness)?|(als )?interventions?|tcis?|plsi)( count| flag| y n)?",
    OUTCOME: r"((had|any|n|number of|with) )?((time )?critical )?((hospital|ed) )?(critical )?"
    r"outcomes?( critical)?( count| flag| y n)?",
    ARREST: rf"{_WITH}((cardiac )?arrests?|ohca|e ?arrest ?01){_MARK}",
    ALS: rf"{_WITH}(als( care| patients?)?|(level of care|care level)|e ?disposition ?32)"
    rf"( given| provided)?{_MARK}",
    TRANSPORT: rf"{_WITH}(transport(s|ed| disposition)?|e ?disposition ?(12|30)){_MARK}",
    HOT_TRANSPORT: rf"{_WITH}({_HOT} transports?|transport(s|ed)? (with )?({_HOT}|mode)|"
    rf"e ?disposition ?18){_MARK}",
    HOT_RESPONSE: rf"{_WITH}({_HOT}( responses?| runs?| to scene)?|(response |actual )?mode"
    rf"( to scene)?|(response|responded|went) (with )?{_HOT}|e ?response ?24){_MARK}",
    MINUTES: r"response (time|interval)( in)?( minutes| mins?| seconds| secs?)?|"
    r"(response |arrival )?(minutes|mins?)( to (arrive|arrival|scene))?|"
    r"(response|arrival) (seconds|secs?)|seconds to (arrive|arrival|scene)",
    ZONE: r"((response|ems|call|incident|dispatch|ambulance|service) )?zone( name| id| code)?",
    AREA: r"((response|ems|fire|service) )?(area|district|region|sector|beat|urbanicity)( name)?",
    DATE: rf"({_WHEN} ){{0,3}}(date|time|date ?time|timestamp|dt|dttm|month|year month|day|when|"
    rf"period|received|created|dispatched)( {_WHEN}| date| time){{0,3}}|e ?times ?0[123]",
    OTHER: r"((call|incident|inc|event|run|cad|patient|pt|unit|record|case|report|response|master|"
    r"street|fd) ?){0,2}(id|number|num|no|nbr|#|name|age|sex|gender|dob|"
    r"mrn|ssn|address|location|apt|"
    r"apartment|room|city|zip|zip code|phone|unit|units|station|agency|priority|level|year|hour|"
    r"description|descriptor|notes?|narrative|comments?|disposition|protocol|card|percent|%|"
    r"suffix|apparatus|vehicle|jurisdiction|"
    r"incident|call|run|patient)|(date of )?birth( ?date)?",
}
_COMPILED = {kind: re.compile(pattern) for kind, pattern in _PATTERNS.items()}


def words_of(heading: str) -> str:
    """Return a heading as plain words: `CallType` and `call_type:` are both `call type`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading[:80])
    return " ".join(re.findall(r"[^\W_]+|[#%]", spaced.casefold()))


def kind_of(heading: str) -> str:
    words = words_of(heading)
    return next((kind for kind, pattern in _COMPILED.items() if pattern.fullmatch(words)), "")
