"""The OpenAPI document, its page, and the exports' schemas. None of them needs a sign-in."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from plans.api import deliveries  # noqa: F401 (it adds its routes to the API)
from plans.api.answers import Body, answer, json_body
from plans.api.errors import KINDS, NotFound, error_response
from plans.api.routes import api
from plans.exporting.json_xml import SCHEMAS


@cache
def openapi_document() -> dict[str, Any]:
    document = dict(api.get_openapi_schema())
    # The routes identify their callers themselves, since who may ask depends on the system.
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"token": []}, {}]
    return document


def openapi(request: HttpRequest) -> HttpResponse:
    return answer(request, json_body(openapi_document()))


def schema_file(request: HttpRequest, name: str) -> HttpResponse:
    if name not in SCHEMAS:
        return error_response(request, NotFound(f"The schemas are: {', '.join(SCHEMAS)}."))
    media_type = "application/xml" if name.endswith(".xsd") else "application/json"
    return answer(request, Body.of(SCHEMAS[name].read_bytes(), media_type))


def _type(schema: dict[str, Any]) -> str:
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    if "anyOf" in schema or "enum" in schema:
        return " or ".join(schema.get("enum") or map(_type, schema["anyOf"]))
    if "items" in schema:
        return f"list of {_type(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"name → {_type(schema['additionalProperties'])}"
    return schema.get("format") or schema.get("type", "")


def _json_type(holder: dict[str, Any]) -> str:
    return _type(holder.get("content", {}).get("application/json", {}).get("schema", {}))


def docs_page(request: HttpRequest) -> HttpResponse:
    """Render the reference here, because Swagger UI and Redoc need inline styles."""
    document = openapi_document()
    operations = [
        {
            **operation,
            "method": method.upper(),
            "path": path,
            "query": [
                {**parameter, "type": _type(parameter["schema"])}
                for parameter in operation["parameters"]
                if parameter["in"] == "query"
            ],
            "takes": _json_type(operation.get("requestBody", {})),
            "takes_file": "application/octet-stream"
            in operation.get("requestBody", {}).get("content", {}),
            "gives": _json_type(operation["responses"][200]),
            "statuses": sorted(status for status in operation["responses"] if status >= 400),
        }
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    ]
    shapes = {
        name: [(key, _type(each), each.get("description", "")) for key, each in properties.items()]
        for name, shape in sorted(document["components"]["schemas"].items())
        for properties in [shape["properties"]]
    }
    context = {"operations": operations, "shapes": shapes, "errors": sorted(KINDS.values())}
    return render(request, "cad/api.html", {**context, "schemas": list(SCHEMAS)})
