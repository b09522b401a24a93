"""The certificate of a model's query as JSON. Reading checks only its shape.

Its terms and its processes are shared widely and nested deep, so each has a table, whose entries
cite earlier ones by their numbers from 1. A model's names need then not suit our own notation.
"""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from xorcert import programs
from xorcert.clauses import invariants
from xorcert.errors import Place
from xorcert.formats.records import kind_name
from xorcert.formats.tables import TableReader, TableWriter, cited
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.protocols import processes as p
from xorcert.protocols import runs
from xorcert.syntax.strict_json import choice, expect, fields
from xorcert.translation.outline import upward
from xorcert.verdicts import FALSE, TRUE, ModelCertificate, Proved

FORMAT = "xorcert/3"
# The keys whose items are each worth a line of their own.
LONG_KEYS = ("atoms", "processes", "protocol", "operations", "proof", "parts", "run", "steps")
PROCESSES = {kind_name(kind): kind for kind in get_args(p.Process)}
_UNIONS = (p.Process, p.Formula, invariants.Step, runs.Step, runs.Outcome, runs.Case)
TAGGED = {invariants.Invariant, programs.Model}.union(*map(get_args, _UNIONS))


def model_certificate_to_json(certificate: ModelCertificate) -> dict[str, Any]:
    protocol, query, evidence, xor, text, libraries = certificate
    writer = _Writer(protocol.process)
    stated = {"query": writer.write(query), "protocol": writer.write(protocol)}
    shown = {"run" if certificate.result == FALSE else "proof": writer.write(evidence)}
    if isinstance(evidence, Proved):
        shown["proof"]["translation"] = evidence.translation
    tables = {"processes": writer.processes, "atoms": writer.atoms}
    head = {"format": FORMAT, "result": certificate.result}
    source = {"xor": list(xor), "text": text}
    if libraries:
        source["libraries"] = list(libraries)
    return head | stated | shown | tables | source


def meaning(protocol: p.Protocol) -> object:
    """Return what two protocols have in common if they differ only in lines and labels."""
    writer = _Writer(protocol.process, left_out=("line", "label", "reason"))
    return writer.write(protocol), writer.processes, writer.atoms


def query_meaning(query: p.Query) -> object:
    writer = _Writer(p.Stop(), left_out=("line", "label"))
    return writer.write(query), writer.atoms


class _Writer(TableWriter):
    def __init__(self, whole: p.Process, left_out: Sequence[str] = ()) -> None:
        super().__init__(TAGGED)
        self.left_out = left_out
        self.processes: list[Any] = []
        self.places: dict[int, int] = {}  # by `id`
        for process in upward(whole):
            self.processes.append(self.record(process))
            self.places[id(process)] = len(self.processes)

    def write(self, value: Any) -> Any:
        if isinstance(value, p.Process):
            return self.places[id(value)]
        return super().write(value)

    def record(self, value: Any) -> dict[str, Any]:
        record = super().record(value)
        for key in self.left_out:
            record.pop(key, None)
        return record


def model_certificate_from_json(
    value: Any, place: Place, budget: Budget | None = None
) -> ModelCertificate:
    keys = ("format", "result", "query", "protocol", "processes", "atoms")
    optional = ("xor", "text", "libraries", "$schema")
    fields(value, place, "a certificate", keys, (*optional, "run", "proof"))
    if expect(value["format"], str, place, "'format'") != FORMAT:
        raise place.error(f"a model needs the format '{FORMAT}', not {quoted(value['format'])}")
    result = choice(value["result"], (TRUE, FALSE), place, "result")
    key, kind = ("run", runs.Run) if result == FALSE else ("proof", Proved)
    fields(value, place, f"a certificate with the result '{result}'", (*keys, key), optional)
    if kind is Proved:
        fields(value[key], place, "a proof", ("parts", "translation"), ("vacuous",))
    libraries = expect(value.get("libraries", []), list, place, "'libraries'")
    reader = _Reader(budget)
    try:
        reader.read_tables(value["atoms"], value["processes"], place)
        return ModelCertificate(
            reader.read(p.Protocol, value["protocol"], place.inside("protocol")),
            reader.read(p.Query, value["query"], place.inside("query")),
            reader.read(kind, value[key], place.inside(key)),
            reader.read(tuple[str, ...], value.get("xor", []), place.inside("xor")),
            expect(value.get("text", ""), str, place, "'text'"),
            tuple(expect(each, str, place, "a library") for each in libraries),
        )
    except RecursionError:
        raise place.error("the query or its evidence is nested too deep") from None


class _Reader(TableReader):
    def __init__(self, budget: Budget | None) -> None:
        super().__init__(budget)
        self.processes: list[p.Process] = []

    def read_tables(self, atoms: Any, processes: Any, place: Place) -> None:
        self.read_atoms(atoms, place)
        for number, entry in enumerate(expect(processes, list, place, "'processes'"), 1):
            inner = place.inside(f"process {number}")
            self.processes.append(super().one_of(PROCESSES, entry, inner, "a process"))

    def one_of(self, kinds: Mapping[str, Any], value: Any, place: Place, what: str) -> Any:
        if kinds == PROCESSES:
            return cited(self.processes, value, place, "process")
        return super().one_of(kinds, value, place, what)
