"""Bring the certificates' schemas in line with the record types and with the problem's schema."""

import json
from collections.abc import Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from xorcert import certificates as c
from xorcert.clauses.invariants import Invariant, Step
from xorcert.formats.model_certificate import FORMAT, TAGGED
from xorcert.formats.records import is_step, kind_name
from xorcert.protocols import processes, runs
from xorcert.terms import Atom, Term
from xorcert.verdicts import FALSE, TRUE, Proved

SCHEMAS = Path(__file__).resolve().parents[1] / "xorcert" / "schemas"

Schema = dict[str, Any]

NAME = {"type": "string", "minLength": 1}


def ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


SIMPLE: dict[Any, Schema] = {
    Term: ref("text"),
    Atom: ref("text"),
    str: NAME,
    bool: {"type": "boolean"},
    Mapping[str, Term]: ref("substitution"),
}


def shape(hint: Any, number: Schema) -> Schema:
    origin, parts = get_origin(hint), get_args(hint)
    if hint in SIMPLE:
        return SIMPLE[hint]
    if hint is int:
        return number
    if is_step(hint):
        return ref("step")
    if origin in (Union, UnionType):
        return {"anyOf": [{"type": "null"} if p is NoneType else shape(p, number) for p in parts]}
    if origin is tuple and parts[-1] is ...:
        return {"type": "array", "items": shape(parts[0], number)}
    if origin is tuple:
        size = {"minItems": len(parts), "maxItems": len(parts)}
        return {"type": "array", "prefixItems": [shape(p, number) for p in parts], **size}
    return {"type": "object", **record(hint)}


def record(kind: Any, *tag: str) -> Schema:
    properties: dict[str, Any] = {}
    for key, hint in get_type_hints(kind).items():
        # Numbering starts at 1, but exponents start at 0.
        is_numbering = kind in c.FIRST_RECORDS or key == "premises"
        properties[key] = shape(hint, ref("number" if is_numbering else "natural"))
    if kind is c.Cycle:
        properties["members"]["minItems"] = 1
    return {
        "properties": properties | dict.fromkeys(tag, True),
        "required": [key for key in kind._fields if key not in kind._field_defaults],
        "additionalProperties": False,
    }


def tagged(tag: str, kinds: Mapping[str, list[type]]) -> Schema:
    def one_of(records: list[Schema]) -> Schema:
        return records[0] if len(records) == 1 else {"anyOf": records}

    return {
        "type": "object",
        "properties": {tag: {"enum": list(kinds)}},
        "required": [tag],
        "allOf": [
            {
                "if": {"properties": {tag: {"const": name}}, "required": [tag]},
                "then": one_of([record(kind, tag) for kind in each]),
            }
            for name, each in kinds.items()
        ],
    }


def schema_text() -> str:
    schema, problem = (
        json.loads((SCHEMAS / f"{name}.json").read_text("utf-8"))
        for name in ("certificate", "problem")
    )
    refuting: dict[str, list[type]] = {}
    for kind, claims in c.REFUTES.items():
        for claim in claims:
            refuting.setdefault(claim, []).append(kind)
    parts = schema["$defs"]
    parts["step"] = tagged("rule", {name: [kind] for kind, name in c.RULES.items()})
    parts["counterexample"] = tagged("claim", refuting)
    keys = problem["else"]["properties"]
    keys = {key: value for key, value in keys.items() if key not in ("expect", "answer")}
    schema["properties"]["problem"]["else"]["properties"] = keys
    for _ in problem["$defs"]:  # a definition that is taken over may need further ones
        text = json.dumps(schema)
        parts |= {key: part for key, part in problem["$defs"].items() if f'/{key}"' in text}
    return json.dumps(schema, indent=2, ensure_ascii=False) + "\n"


class Definitions(dict[str, Schema]):
    """Shapes over a table of atoms. Each record is defined once, as many are recursive."""

    def shape(self, hint: Any) -> Schema:
        origin, parts = get_origin(hint), get_args(hint)
        simple = {Term: ref("sum"), Atom: ref("sum"), processes.Process: ref("number")}
        plain = {str: "string", int: "integer", bool: "boolean", NoneType: "null"}
        if hint in simple:
            return simple[hint]
        if hint in plain:
            return {"type": plain[hint]}
        if is_step(hint):
            return self.one_of("rule", "rule", {name: kind for kind, name in c.RULES.items()})
        if hint == Step:
            return self.one_of("invariants.Step", "kind", {kind_name(kind): kind for kind in parts})
        if origin in (Union, UnionType) and NoneType in parts:
            return {"anyOf": list(map(self.shape, parts))}
        if origin in (Union, UnionType):
            return self.choice("kind", {kind_name(kind): kind for kind in parts})
        if origin is Mapping:
            return {"type": "object", "additionalProperties": self.shape(parts[1])}
        if origin is frozenset or (origin is tuple and parts[-1] is ...):
            return {"type": "array", "items": self.shape(parts[0])}
        if origin is tuple:
            size = {"minItems": len(parts), "maxItems": len(parts)}
            return {"type": "array", "prefixItems": list(map(self.shape, parts)), **size}
        return self.record(hint)

    def one_of(self, name: str, tag: str, kinds: Mapping[str, Any]) -> Schema:
        if name not in self:
            self[name] = {}
            self[name] = self.choice(tag, kinds)
        return ref(name)

    def choice(self, tag: str, kinds: Mapping[str, Any]) -> Schema:
        cases = [
            {"if": {"properties": {tag: {"const": name}}}, "then": self.record(kind)}
            for name, kind in kinds.items()
        ]
        named = {tag: {"enum": list(kinds)}}
        return {"type": "object", "properties": named, "required": [tag], "allOf": cases}

    def record(self, kind: Any) -> Schema:
        name = f"{kind.__module__.rpartition('.')[2]}.{kind.__name__}"
        if name not in self:
            self[name] = {}
            properties = {key: self.shape(hint) for key, hint in get_type_hints(kind).items()}
            if kind in TAGGED:
                properties["kind"] = {"const": kind_name(kind)}
            if kind in c.RULES:
                properties["rule"] = {"const": c.RULES[kind]}
            self[name] = {
                "type": "object",
                "properties": properties,
                "required": [key for key in kind._fields if key not in kind._field_defaults],
                "additionalProperties": False,
            }
        return ref(name)


def _tables() -> Definitions:
    """Start with the table of atoms, and the terms that cite it."""
    numbers = {"type": "array", "items": ref("number")}
    application = {"type": "array", "prefixItems": [NAME], "items": ref("sum"), "minItems": 1}
    return Definitions(
        number={"type": "integer", "minimum": 1},
        sum={"description": "Earlier atoms, by number.", "anyOf": [ref("number"), numbers]},
        atoms={"type": "array", "items": {"anyOf": [NAME, application]}},
    )


def _text(schema: Schema) -> str:
    """Write a property or a definition to a line."""

    def entry(key: str, value: Any, indent: str) -> str:
        if indent != "  " or key not in ("properties", "$defs"):
            return f"{indent}{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        inside = ",\n".join(entry(name, part, "    ") for name, part in value.items())
        return f'  "{key}": {{\n{inside}\n  }}'

    return "{\n" + ",\n".join(entry(*each, "  ") for each in schema.items()) + "\n}\n"


def program_schema_text() -> str:
    """Keep what is written by hand, and renew all that an invariant needs."""
    schema = json.loads((SCHEMAS / "program-certificate.json").read_text("utf-8"))
    parts = _tables()
    schema["properties"] |= {"invariant": parts.shape(Invariant), "atoms": ref("atoms")}
    written = {k: part for k, part in schema["$defs"].items() if k not in parts and "." not in k}
    return _text(schema | {"$defs": written | parts})


def model_schema_text() -> str:
    parts = _tables()
    kinds = {kind_name(kind): kind for kind in get_args(processes.Process)}
    properties = {
        "$schema": {"type": "string"},
        "format": {"const": FORMAT},
        "result": {"enum": [TRUE, FALSE]},
        "query": parts.shape(processes.Query),
        "protocol": parts.shape(processes.Protocol),
        "proof": parts.shape(Proved) | {"required": ["translation"]},
        "run": parts.shape(runs.Run),
        "processes": {"type": "array", "items": parts.one_of("process", "kind", kinds)},
        "atoms": ref("atoms"),
        "xor": {"type": "array", "items": NAME},
        "text": {"type": "string"},
        "libraries": {"type": "array", "items": {"type": "string"}},
    }
    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "The certificate of a model's query",
        "type": "object",
        "required": ["format", "result", "query", "protocol", "processes", "atoms"],
        "additionalProperties": False,
        "if": {"properties": {"result": {"const": TRUE}}},
        "then": {"required": ["proof"], "not": {"required": ["run"]}},
        "else": {"required": ["run"], "not": {"required": ["proof"]}},
    }
    return _text(head | {"properties": properties, "$defs": parts})


if __name__ == "__main__":
    (SCHEMAS / "model-certificate.json").write_text(model_schema_text(), "utf-8")
    (SCHEMAS / "program-certificate.json").write_text(program_schema_text(), "utf-8")
    (SCHEMAS / "certificate.json").write_text(schema_text(), "utf-8")
