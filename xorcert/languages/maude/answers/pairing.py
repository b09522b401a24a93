"""Each command of a source, with Maude's answer to it and the warnings that bear on that."""

from collections.abc import Sequence

from xorcert.answers import Answer
from xorcert.errors import InputError, Place
from xorcert.languages.entries import Entry
from xorcert.languages.maude.answers.echoes import Echoes
from xorcert.languages.maude.answers.output import Reply, printed, replies
from xorcert.languages.maude.answers.warnings import Warned, about_modules, shown, warnings_in
from xorcert.languages.maude.parsing.items import Unread
from xorcert.languages.maude.queries import Query, queries
from xorcert.languages.maude.session import Request, commands
from xorcert.languages.maude.signatures.signature import Variable
from xorcert.languages.maude.signatures.trees import Tree, subtrees
from xorcert.languages.maude.theories.flat import FlatModule
from xorcert.limits import Budget
from xorcert.messages import printable, quoted

Pair = tuple[Entry, Answer]

# With one of these on, what Maude prints may be unreadable. With the first, it always is.
_OBSCURING = ("print graph", "print conceal", "print latex", "print attribute", "trace", "verbose")


def maude_pairs(
    text: str, source: str, output_text: str, output_name: str, budget: Budget | None = None
) -> list[Pair | InputError]:
    """Return each command that poses a problem with Maude's answer, or the reason for refusing."""
    asked, unread = commands(text, source, budget)
    both = list(zip(asked, queries(asked), strict=True))
    output = printed(output_text, output_name, budget)
    warnings = warnings_in(output)
    echoes = Echoes(replies(output), Place(output_name))
    echoes.file([(request, query) for request, query in both if isinstance(request, Request)])
    pairs = [
        _pair(request, query, echoes, warnings) if isinstance(request, Request) else request
        for request, query in both
    ]
    answered = [(n, pair) for n, pair in enumerate(pairs) if not isinstance(pair, InputError)]
    notes = [_passed_over(unread)] if unread else []
    if len(answered) == len(pairs) and (left := echoes.unclaimed()):
        notes.append(f"the output at {left} answers no command of the source, and was not judged")
    if answered and notes:
        last, (entry, answer) = answered[-1]
        pairs[last] = entry, answer._replace(notes=(*answer.notes, *notes))
    return pairs


def _passed_over(unread: Sequence[Unread]) -> str:
    """Name each kind of command once, with the place of the first."""
    kinds: dict[str, list[Unread]] = {}
    for command in unread:
        kinds.setdefault(command.name, []).append(command)
    parts = []
    for name, (first, *others) in kinds.items():
        more = f" and {len(others):,} more" if others else ""
        parts.append(f"{quoted(name)} at {first.token.place}{more}")
    return f"only 'variant unify' and 'variant match' are judged, and so not {', '.join(parts)}"


def _pair(
    request: Request, query: Query | InputError, echoes: Echoes, warnings: Sequence[Warned]
) -> Pair | InputError:
    command, module = request.command, request.module
    command.token.file.budget.remaining()
    last = (command.body or [command.token])[-1]
    relevant = [each for each in warnings if each.is_within(command.token, last)]
    relevant += about_modules(warnings, module.modules) if isinstance(module, FlatModule) else []
    hints: list[str] = []
    try:
        if isinstance(query, InputError):
            raise query
        query.read()  # a refusal of the command comes before any of its output
        hints = _hints(query)
        if _OBSCURING[0] in request.settings:
            raise command.token.error("Maude's answer to this command cannot be read")
        reply = echoes.take(query)
        # What Maude says of a list of unifiers, it says after its last line.
        end = max(reply.end, reply.start) + 1
        relevant += [each for each in warnings if reply.start < each.start <= end]
        entry, answer = _judged(query, reply)
    except InputError as error:
        cause = "; ".join([error.cause, *hints, *shown(relevant)])
        return InputError(cause, error.at, error.excerpt)
    return entry, answer._replace(notes=(*answer.notes, *shown(relevant)))


def _hints(query: Query) -> list[str]:
    """List what may explain an answer that cannot be read."""
    settings = query.request.settings
    hints = [
        f"'set {name} on' at {settings[name]} changes what Maude prints; turn it off"
        for name in _OBSCURING
        if name in settings
    ]
    looping = (xor for xor in query.module.xors if xor.has_identity)
    return hints + [f"Maude may rewrite for ever here: {xor.remedy()}" for xor in looping]


def _judged(query: Query, reply: Reply) -> Pair:
    members = _members(query, reply)
    entry, reading = query.read([tree for member in members for tree in member.values()])
    translator = reading.translator
    unifiers = tuple(
        {translator.name(variable): translator.value(tree) for variable, tree in member.items()}
        for member in members
    )
    notes = [
        f"Maude cannot unify modulo the homomorphism at {equation.token.place}"
        for equation in reading.reach.homomorphisms.values()
    ]
    return entry, Answer(unifiers, (*reply.notes(query.request.command.bound), *notes))


def _members(query: Query, reply: Reply) -> list[dict[Variable, Tree]]:
    signature, bound = query.module.signature, query.request.command.bound
    heads = dict.fromkeys(tree.head for tree in subtrees(query.sides))
    variables = [head for head in heads if isinstance(head, Variable)]
    has_formats = any("format" in operator.attributes for operator in signature.operators)
    members: list[dict[Variable, Tree]] = []
    for start, bindings in reply.unifiers(bound, has_formats):
        member: dict[Variable, Tree] = {}
        for token, term in bindings:
            variable = signature.variables.get(token.text) or signature.variable(token.text)
            if variable is None or variable not in heads:
                raise token.error(f"{quoted(token.text)} is not a variable of the command")
            if variable in member:
                raise token.error(f"{quoted(token.text)} is bound twice in one unifier")
            member[variable] = query.freeze(query.module.parser.term(term, token, variable.kind))
        for variable in variables:
            if variable not in member:
                cause = f"this unifier has no line for {printable(str(variable))}"
                raise reply.file.error(start, f"{cause}; is the output cut off?")
        members.append(member)
    return members
