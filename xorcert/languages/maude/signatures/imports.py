"""Resolving imports. A renamed or instantiated module becomes a copy with the new names."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.declarations import Declaration
from xorcert.languages.maude.parsing.expressions import (
    MAX_DEPTH,
    Expression,
    Instance,
    OperatorMapping,
    Renamed,
    Sum,
    first_token,
)
from xorcert.languages.maude.parsing.modules import Module, Origin, View
from xorcert.languages.maude.parsing.tokens import Token
from xorcert.languages.maude.signatures import prelude
from xorcert.languages.maude.signatures.signature import Signature, imported_by
from xorcert.languages.maude.signatures.views import (
    Argument,
    Bound,
    actual_sort,
    formal,
    operator_mappings,
)
from xorcert.messages import plural, quoted

MAX_COPIES = 2_000
MAX_NAME = 1_000

# A module can import only one that has no feature beyond its own.
_FEATURES = {
    **{"fmod": "", "obj": "", "mod": "r", "omod": "r", "smod": "rs"},
    **{"fth": "t", "th": "rt", "oth": "rt", "sth": "rst"},
}


class Database:
    """The modules and views that are defined now. A redefinition reaches those that import it.

    A resolved module stays the same object as long as all that it imports does.
    """

    def __init__(self) -> None:
        self._made: dict[Hashable, Module] = {}
        self._named: dict[Module, Module | None] = {}  # in one call; None while it is under way
        self.forget("")

    def forget(self, blind: str) -> None:
        """`blind` says why a module may be unknown."""
        self.modules = dict(prelude.MODULES)
        self.views: dict[str, View | InputError] = dict(prelude.VIEWS)
        self.blind = blind

    def resolved(self, name: Token) -> Module:
        self._named = {}
        return self._evaluate(name, {}, 0)

    def _evaluate(self, expression: Expression, bound: Bound, depth: int) -> Module:
        """`bound` holds the parameters of the module or view in which the expression stands."""
        if depth > MAX_DEPTH:
            raise first_token(expression).error(f"imports nested past the limit of {MAX_DEPTH}")
        if isinstance(expression, Sum):
            parts = tuple(self._evaluate(each, bound, depth + 1) for each in expression.summands)
            keyword = max((part.keyword for part in parts), key=lambda each: len(_FEATURES[each]))
            name = " + ".join(part.name for part in parts)[:100]
            free = [parameter for part in parts for parameter in part.parameters]
            return self._made.setdefault(parts, Module(name, keyword, (), free, uses=parts))
        if isinstance(expression, Renamed):
            inner = self._evaluate(expression.inner, bound, depth + 1)
            if (expression, inner) not in self._made:
                sorts = expression.sorts
                self._made[expression, inner] = _renamed(
                    inner, expression.token, lambda s: sorts.get(s, s), expression.operators
                )
            return self._made[expression, inner]
        if isinstance(expression, Instance):
            return self._instance(expression, bound, depth + 1)
        return self._module(expression, depth + 1)

    def _module(self, name: Token, depth: int) -> Module:
        is_library = name.file.name == prelude.SOURCE
        module = (is_library and prelude.MODULES.get(name.text)) or self.modules.get(name.text)
        if module is None:
            raise name.error(
                f"the module {quoted(name.text)} is neither defined here "
                f"nor one of Maude's library that is read{self.blind}"
            )
        if module.fault:
            raise module.fault.with_traceback(None)
        if module in self._named:
            if (known := self._named[module]) is None:
                raise name.error(f"the module {quoted(name.text)} imports itself")
            return known
        self._named[module] = None
        bound = {parameter.text: formal(parameter.text) for parameter, _ in module.parameters}
        uses = [self._parameter(*parameter, depth) for parameter in module.parameters]
        notes = []
        for expression in module.imports:
            used, token = self._evaluate(expression, bound, depth), first_token(expression)
            if used.parameters:
                raise token.error(f"{quoted(used.name)} is imported without its parameters")
            if set(_FEATURES[used.keyword]) <= set(_FEATURES[module.keyword]):
                uses.append(used)
            else:
                notes.append(
                    f"Maude ignores the import of {quoted(used.name)} at {token.place}, since "
                    f"'{module.keyword}' cannot import '{used.keyword}'"
                )
        made = replace(module, uses=tuple(uses), notes=tuple(notes))
        self._named[module] = made = self._made.setdefault((module, *uses, *notes), made)
        return made

    def _parameter(self, name: Token, theory: Expression, depth: int) -> Module:
        """Return the copy of a theory in which `Elt` is `X$Elt`."""
        inner = self._evaluate(theory, {}, depth)
        own = [each for each in imported_by(inner) if "t" in _FEATURES[each.keyword]]
        if (name, inner) not in self._made:
            sorts = {sort: f"{name.text}${sort}" for each in own for sort in each.sorts}
            self._made[name, inner] = _renamed(inner, name, lambda s: sorts.get(s, s))
            for each in imported_by(self._made[name, inner]):
                each.parameter = name.text if "t" in _FEATURES[each.keyword] else ""
        return self._made[name, inner]

    def _instance(self, expression: Instance, bound: Bound, depth: int) -> Module:
        inner = self._evaluate(expression.inner, bound, depth)
        formals = [parameter.text for parameter, _ in inner.parameters]
        given = self._given(inner.name, formals, expression, bound, depth)
        targets = [module for argument in given.values() for module in argument.targets]
        key = expression, inner, *targets, *(argument.key for argument in given.values())
        if key not in self._made:
            mappings = operator_mappings(imported_by(inner), given)
            copy = _renamed(inner, expression.token, partial(actual_sort, given), mappings)
            for each in imported_by(copy):
                if argument := given.get(each.parameter):
                    each.parameter = "" if argument.view else argument.name
                    if argument.view:  # its target takes the theory's place
                        each.operators, each.origin, each.statements = [], None, []
            self._made[key] = Module(inner.name, inner.keyword, uses=(copy, *targets))
        return self._made[key]

    def _given(
        self, name: str, formals: Sequence[str], instance: Instance | None, bound: Bound, depth: int
    ) -> Bound:
        views = instance.views if instance else ()
        if instance and len(formals) != len(views):
            raise instance.token.error(f"{quoted(name)} has {plural(len(formals), 'parameter')}")
        pairs = zip(formals, views, strict=True)
        return {x: self._argument(view, bound, depth + 1) for x, view in pairs}

    def _argument(self, expression: Expression, bound: Bound, depth: int) -> Argument:
        instance = expression if isinstance(expression, Instance) else None
        name = instance.inner if instance else expression
        if not isinstance(name, Token):
            raise first_token(name).error("expected the name of a view")
        if name.text in bound and not instance:
            return bound[name.text]
        view = self._view(name)
        if view.parameters and not instance:
            raise name.error(f"the view {quoted(name.text)} is used without its parameters")
        given = self._given(name.text, view.parameters, instance, bound, depth)
        targets = [module for argument in given.values() for module in argument.targets]
        argument = Argument(
            name.text, view, given, (self._evaluate(view.target, given, depth), *targets)
        )
        if len(argument.name) > MAX_NAME:
            raise name.error(f"this view's name grows past the limit of {MAX_NAME:,} characters")
        return argument

    def _view(self, name: Token) -> View:
        is_library = name.file.name == prelude.SOURCE
        view = (prelude.VIEWS if is_library else self.views).get(name.text)
        if isinstance(view, InputError):
            raise view.with_traceback(None)
        if view is None:
            raise name.error(f"the view {quoted(name.text)} is not defined here{self.blind}")
        return view


def _renamed(
    top: Module, at: Token, rename: Callable[[str], str], mappings: Sequence[OperatorMapping] = ()
) -> Module:
    """Copy a module, and all that it imports, with other names for sorts and operators."""
    at.file.budget.remaining()
    modules = imported_by(top)
    if len(modules) > MAX_COPIES:
        raise at.error(f"this copies more modules than the limit of {MAX_COPIES:,}")
    source = Signature(modules)
    sorts = {sort: rename(sort) for sort in source.supersorts}
    sorts |= {f"[{old}]": f"[{new}]" for old, new in sorts.items()}

    def written(sort: str) -> str:
        return sorts[source.resolve(sort) or sort]

    def mapping_for(pieces: tuple[str, ...], rank: Sequence[str]) -> OperatorMapping | None:
        kinds = [source.kind_of(sort) for sort in rank]
        for mapping in (each for each in mappings if each.old == pieces):
            if mapping.rank is None or [source.kind_of(sort) for sort in mapping.rank] == kinds:
                return mapping
        return None

    constants = {
        mapping.old[0]: mapping.new
        for each in source.operators
        if not each.domain and len(each.pieces) == 1
        if (mapping := mapping_for(each.pieces, [each.kind]))
    }

    def declaration(old: Declaration) -> Declaration:
        attributes = _with_identity(old.attributes, constants)
        if mapping := mapping_for(old.pieces, [*old.domain, old.result]):
            kept = {k: v for k, v in attributes.items() if k not in ("prec", "gather", "format")}
            attributes = {**kept, **mapping.attributes}
        pieces = mapping.new if mapping else old.pieces
        domain = tuple(map(written, old.domain))
        return Declaration(old.token, pieces, domain, written(old.result), attributes)

    def copy(module: Module) -> Module:
        own = Signature(imported_by(module)) if module.statements else None
        operators = {}
        if own is not None:
            for each in own.operators:
                if mapping := mapping_for(each.pieces, [*each.domain, each.kind]):
                    operators[each.pieces, (*each.domain, each.kind)] = mapping.new
        # The library's operators have no ranks here, so a mapping with a rank may leave a namesake.
        moved = [mapping for mapping in mappings if mapping.old in module.reserved]
        reserved = module.reserved - {mapping.old for mapping in moved if mapping.rank is None}
        return replace(
            module,
            sorts=list(map(written, module.sorts)),
            subsorts=[(token, written(s), written(t)) for token, s, t in module.subsorts],
            operators=list(map(declaration, module.operators)),
            variables=[],
            origin=Origin(module, own.kinds if own else {}, sorts, operators),
            reserved=reserved | {mapping.new for mapping in moved},
            literals=tuple((pattern, written(sort)) for pattern, sort in module.literals),
        )

    copies = {module: copy(module) for module in modules}
    for module, made in copies.items():
        made.uses = tuple(copies[each] for each in module.uses)
    return copies[top]


def _with_identity(
    attributes: Mapping[str, Sequence[Token]], constants: Mapping[str, tuple[str, ...]]
) -> Mapping[str, Sequence[Token]]:
    return {
        key: [t._replace(text=word) for t in value for word in constants.get(t.text, [t.text])]
        if key.endswith("id:")
        else value
        for key, value in attributes.items()
    }
