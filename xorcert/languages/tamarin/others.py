"""The items of a model that declare nothing: rules, lemmas, processes and the like.

Each is followed by its grammar to its end, so that no word in it is taken for a declaration.
"""

from collections.abc import Callable

from xorcert.languages.tamarin.cursor import CONSTANT, IDENTIFIER, WORD, Cursor

_TERM_INFIXES = r"XOR\b|[⊕^*]|%\+"
_CONNECTIVES = r"==>|<=>|<<|\(<\)|[&∧|∨⇒⇔=@<⊏]"
_PROOF_WORDS = (
    "by|next|qed|sorry|simplify|contradiction|induction|SOLVED|INVALIDATED|UNFINISHABLE(?:diff)?"
    "|MIRRORED|ATTACK|rule-equivalence|backward-search"
)


class Others:
    """A method for each item, which begins after its keyword."""

    def __init__(self, cursor: Cursor, infixes: Callable[[], list[str]]) -> None:
        self.cursor = cursor
        self.infixes = infixes  # the patterns of the operators that the model has declared so far
        self.items: dict[str, Callable[[], None]] = {
            "rule": self.rule,
            "lemma": self.lemma,
            "diffLemma": self.diff_lemma,
            "restriction": self.restriction,
            "axiom": self.restriction,
            "test": self.restriction,
            "predicate": self.predicates,
            "predicates": self.predicates,
            "heuristic": self.heuristic,
            "tactic": self.tactic,
            "options": self.options,
            "export": self.export,
            "configuration": self.configuration,  # where Tamarin saves it, it is an item
            "process": self.main_process,
            "diffEquivLemma": self.main_process,
            "equivLemma": self.equivalence,
            "let": self.definition,
        }

    def formal_comment(self) -> bool:
        cursor = self.cursor
        if not cursor.peek(r"[^\W\d_]+\{\*"):
            return False
        if not cursor.take(r"[^\W\d_]+\{\*(?:[^\\*]+|\\[\\*]?|\*(?!\}))*+\*\}"):
            raise cursor.error("this is never closed by *}")
        return True

    def heading(self) -> None:
        cursor = self.cursor
        cursor.group("(")  # modulo E, or AC
        cursor.expect(WORD, "a name")
        cursor.take("[0-9]+")
        cursor.group("[")
        cursor.mark(":")

    def rule(self) -> None:
        cursor = self.cursor
        self.heading()
        if cursor.word("let"):
            self.through("in")
        self.facts()
        if cursor.follows(r"variants\b|left\b|right\b|,", r"rule\b"):
            cursor.take(r"\w+|,")

    def facts(self) -> None:
        cursor = self.cursor
        cursor.require_group("[")
        if cursor.expect(r"-->|--(?=\[)", "'-->' or '--['") == "--":
            cursor.require_group("[")
            cursor.mark("->")
        cursor.require_group("[")

    def through(self, keyword: str) -> None:
        """Move past the terms or the formula that this keyword ends."""
        cursor, start = self.cursor, self.cursor.at
        while not cursor.word(keyword):
            if cursor.has_ended() or cursor.peek(r"rule\b"):
                raise cursor.error(f"this is never followed by '{keyword}'", start)
            if not cursor.group("("):
                cursor.take(rf"[~$%#]?\w+|{CONSTANT}|.")

    def restriction(self) -> None:
        self.heading()
        self.quoted_formula()

    def quoted_formula(self) -> None:
        cursor, start = self.cursor, self.cursor.at
        cursor.expect('"', "a formula in double quotes")
        while not cursor.take('"'):
            if not cursor.take(rf"""[^"'/]+|{CONSTANT}|."""):
                raise cursor.error("this is never closed by a double quote", start)

    def lemma(self) -> None:
        cursor = self.cursor
        self.heading()
        if not cursor.word("all-traces|exists-trace") and not cursor.peek('"'):
            while not cursor.word(r"accounts?\s+for"):
                cursor.expect(IDENTIFIER, "a formula in double quotes")
                cursor.take(",")
        self.quoted_formula()
        self.proof()

    def diff_lemma(self) -> None:
        self.heading()
        self.proof()

    def proof(self) -> None:
        cursor = self.cursor
        while step := cursor.word(f"case|solve|step|{_PROOF_WORDS}"):
            if step == "case":
                cursor.expect(r"\w+", "the name of a case")
            elif step in ("solve", "step"):
                cursor.require_group("(")

    def predicates(self) -> None:
        cursor = self.cursor
        cursor.mark(":")
        self.expression(_CONNECTIVES)
        while cursor.take(",") and cursor.follows(rf"!?{IDENTIFIER}", r"\("):
            self.expression(_CONNECTIVES)

    def heuristic(self) -> None:
        rankings = r':(?:[^\W\d_]|"[^"\n]+"|\{[^{}\n]*\}|[ \t])+'
        self.cursor.expect(rankings, "a colon and a ranking")

    def tactic(self) -> None:
        cursor = self.cursor
        cursor.mark(":")
        cursor.expect(WORD, "a name")
        if cursor.word("presort"):
            cursor.mark(":")
            cursor.expect(WORD, "a ranking")
        while cursor.word("prio|deprio"):
            cursor.mark(":")
            cursor.group("{")
            while cursor.take(r"[&∧|∨¬]|not\b") or self.tactic_function():
                pass

    def tactic_function(self) -> bool:
        cursor = self.cursor
        if not cursor.follows(WORD, '"[^"]*"'):
            return False
        cursor.take(WORD)
        while cursor.take('"[^"]*"'):
            pass
        return True

    def options(self) -> None:
        cursor = self.cursor
        cursor.mark(":")
        cursor.expect(r"translation-[\w-]+", "an option")
        while cursor.take(",") and cursor.take(r"translation-[\w-]+"):
            pass

    def export(self) -> None:
        self.cursor.expect(WORD, "a name")
        self.configuration()

    def configuration(self) -> None:
        self.cursor.mark(":")
        self.cursor.expect(r'(?s)"(?:[^"\\]|\\.)*+"', "a text in double quotes")

    def main_process(self) -> None:
        self.cursor.mark(":")
        self.process()

    def equivalence(self) -> None:
        self.main_process()
        self.process()

    def definition(self) -> None:
        self.cursor.expect(IDENTIFIER, "the name of a process")
        self.cursor.group("(")
        self.cursor.mark("=")
        self.process()

    def process(self) -> None:
        """How its parts nest does not bear on where a process ends."""
        while self.prefix() or self.action() or self.cursor.take(r"\|\|?|\+|else\b"):
            pass

    def prefix(self) -> bool:
        """Move past what a process must follow, if that comes next."""
        ends = {"if": "then", "let": "in", "lookup": "in"}
        if keyword := self.cursor.word("|".join(ends)):
            self.through(ends[keyword])
        return bool(keyword or self.cursor.take("!"))

    def action(self) -> bool:
        """Move past an action, a call or a process in brackets. Say whether a semicolon follows."""
        cursor = self.cursor
        if keyword := cursor.word("new|insert|delete|lock|unlock|event"):
            self.expression()
            if keyword == "insert":
                cursor.mark(",")
                self.expression()
        elif cursor.peek(r"\["):
            self.facts()
        elif cursor.group("("):
            if cursor.take("@"):
                self.expression()
        else:
            cursor.expect(WORD, "a process")
            cursor.group("(")
        return bool(cursor.take(";"))

    def expression(self, *connectives: str, depth: int = 0) -> None:
        """Move past a term or, with its connectives, a formula."""
        self.cursor.require_depth(depth)
        infix = "|".join([_TERM_INFIXES, *self.infixes(), *connectives])
        while True:
            if connectives and self.binder():
                continue
            if not self.operand(depth) and not self.cursor.take(infix):
                return

    def binder(self) -> bool:
        cursor = self.cursor
        if not cursor.take(r"All\b|Ex\b|[∀∃]"):
            return bool(cursor.take(r"not\b|¬"))
        while not cursor.take(r"\."):
            cursor.expect(rf"[~$%#]?{WORD}(?:\.[0-9]+)?(?:\s*:\s*{WORD})?", "a variable")
        return True

    def operand(self, depth: int) -> bool:
        """Move past an operand. Say whether it was f{s}, which another must follow."""
        cursor = self.cursor
        if cursor.take("<"):
            self.expression(depth=depth + 1)
            while cursor.take(","):
                self.expression(depth=depth + 1)
            cursor.mark(">")
        elif not cursor.group("(") and not cursor.take(rf"[~%]?{CONSTANT}|[⊤⊥]"):
            cursor.expect(rf"[~$%#!=]?{WORD}(?:\.[0-9]+)?", "a term")
            if cursor.group("{"):
                return True
            if cursor.group("("):
                cursor.group("[")  # a fact's annotations
            elif cursor.take(":"):
                cursor.expect(WORD, "a type")
        return False
