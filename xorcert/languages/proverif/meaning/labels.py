"""Queries as ProVerif prints them, but in the model's own names."""

from xorcert.languages.proverif.parsing.tree import Node
from xorcert.protocols.processes import source_name

_PHASED = ("attacker", "mess", "table")
_CONNECTIVES = ("&&", "||", "==>")


def label_of(query: Node, last_phase: int) -> str:
    if query.kind in ("weaksecret", "noninterf"):
        names = ", ".join(source_name(name.text) for name in query.parts[1].parts)
        return f"{'Weak secret' if query.kind == 'weaksecret' else 'Non-interference'} {names}"
    claim, public, *options = query.parts
    text = _text(claim, last_phase)
    while claim.kind == "let":
        claim = claim.parts[2]
    if query.kind == "secret":
        text = f"secret {text}"
    elif claim.text != "==>":
        text = f"not ({text})" if claim.text == "&&" else f"not {text}"
    if public.parts:
        text += f" public_vars {_list(public, 0)}"
    if options and any("real_or_random" in option.text for option in options[0].parts):
        text += " [real_or_random]"
    return text


def _list(node: Node, phase: int, separator: str = ",") -> str:
    return separator.join([_text(part, phase) for part in node.parts])


def _text(node: Node, phase: int) -> str:
    kind, parts = node.kind, node.parts
    name = source_name(node.text)
    if kind in ("call", "fact"):
        suffix = f"_p{phase}" if phase and name in _PHASED else ""
        return f"{name}{suffix}({_list(node, phase)})"
    if kind == "tuple":
        return f"({_list(node, phase)})"
    if kind == "during":
        return _text(parts[0], int(node.text))
    if kind == "time":
        return f"{_text(parts[0], phase)}@{name}"
    if kind == "fresh":
        return f"new {name}[{_list(node, phase, '; ')}]" if parts else f"new {name}"
    if kind in ("with", "session"):
        return f"{'!' if kind == 'session' else ''}{name} = {_text(parts[0], phase)}"
    if kind == "let":
        binder, value, body = (_text(part, phase) for part in parts[:3])
        return f"let {binder} = {value} in {body}"
    if kind == "+":
        return f"{_text(parts[0], phase)} + {name}"
    if kind == "operator":
        return f" {name} ".join([_operand(part, name, phase) for part in parts])
    return name


def _operand(node: Node, operator: str, phase: int) -> str:
    text = _text(node, phase)
    if node.kind != "operator" or node.text not in _CONNECTIVES:
        return text
    is_plain = node.text != "==>" and operator in (node.text, "==>")
    return text if is_plain else f"({text})"
