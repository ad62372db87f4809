"""Invented NEMSIS reports. An element is given as `eArrest_01="3001001"`."""

from collections import defaultdict

NOT_APPLICABLE = {"NV": "7701001"}
NOT_RECORDED = {"NV": "7701003"}
CPR, IV_LINE, OXYGEN, NALOXONE = "89666000", "392230005", "7806", "7242"
HEAD = '<EMSDataSet xmlns="http://www.nemsis.org"><Header>'
TAIL = "</Header></EMSDataSet>"
USUAL = {
    "eResponse_05": "2205001",
    "eResponse_07": "2207015",
    "eTimes_03": "2025-03-15T10:00:00-07:00",
    "eMedications_03": OXYGEN,
    "eProcedures_03": IV_LINE,
}


def _element(name, value):
    """A value is a text, or attributes with an optional "text"."""
    attributes = dict(value) if isinstance(value, dict) else {"text": value}
    text = attributes.pop("text", "")
    said = "".join(f' {key}="{each}"' for key, each in attributes.items())
    return f"<{name}{said}>{text}</{name}>"


def report(number, code, **elements):
    """A list repeats its element, and None leaves it out."""
    sections = defaultdict(str)
    for key, values in {**USUAL, "eResponse_03": number, "eDispatch_03": code, **elements}.items():
        for value in values if isinstance(values, list) else [values]:
            if value is not None:
                sections[key.partition("_")[0]] += _element(key.replace("_", "."), value)
    body = "".join(f"<{name}>{held}</{name}>" for name, held in sections.items())
    return f"<PatientCareReport>{body}</PatientCareReport>"


def data_set(*reports):
    return f"{HEAD}{''.join(reports)}{TAIL}"
