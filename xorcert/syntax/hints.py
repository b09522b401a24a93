"""What to say of a token that the parser did not expect."""

import unicodedata

from xorcert.messages import quoted

_PRODUCT = "products are not supported; XOR is written '+', but write it only if XOR is meant"
_UNEQUAL = "disequations are not supported"
_ARROW = "this looks like a binding of an answer, or a rule; an equation has '='"
_QUOTES = "a quoted constant is written 'tag'"
_SHIFT = (
    "shifts and rotations are not supported; write an equation for each bit, "
    "or name one fixed shift with --homomorphism"
)
_ASSIGNMENT = "there are no assignments; give each new value a name of its own, as in X2 = X1 + a"
_HINTS = {
    **dict.fromkeys(("<<", ">>", *"≪≫⋘⋙"), _SHIFT),
    **dict.fromkeys((":=", "^=", "+=", "⊕=", "<-", "←", "≔"), _ASSIGNMENT),
    **dict.fromkeys("*·×∗⊗", _PRODUCT),
    **dict.fromkeys(("!=", "≠"), _UNEQUAL),
    **dict.fromkeys(("->", "-->", "↦", "→"), _ARROW),
    **dict.fromkeys('"‘’“”', _QUOTES),
    **dict.fromkeys("⊻⨁⊞", "if XOR is meant, write '+' or '⊕'"),
    "**": "powers are not supported; a free symbol is written exp(g, X)",
    "++": "multiset union and concatenation are not supported; a pair is written <s, t>",
    "-": "a name with a hyphen goes in backticks; there is no subtraction, and XOR is written '+'",
    "?": "if this was '⊕', the file was saved in a code page that lacks it; write '+'",
    "|": "a pair is written <s, t>",
    ";": "nothing need end an equation, so drop it; a pair is written <s, t>",
    "&": "AND is not supported",
    "[": "a function is applied as f(s, t)",
    "{": "f{s}t is Tamarin's notation, for --theory tamarin; else write f(s, t)",
    "'": "a quote opens a constant that never ends",
    "`": "a backtick opens a name that never ends",
    "@": "shared terms are named @1, @2, ...",
}


def unexpected(text: str, expected: str) -> str:
    found = quoted(text)
    if len(text) == 1 and not text.isascii():
        found += f" (U+{ord(text):04X} {unicodedata.name(text, 'unnamed')})"
    hint = f"; {_HINTS[text]}" if text in _HINTS else ""
    return f"expected {expected}, found {found}{hint}"
