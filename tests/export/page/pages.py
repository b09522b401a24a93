"""Certificates to draw, and a plain reading of their pages."""

from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import xorcert
from xorcert import certificates as c
from xorcert.export.page import to_html
from xorcert.export.page.models import Source, results_page
from xorcert.limits import Budget

MODELS = Path(__file__).parents[2] / "verifying" / "models"
TWO_HASHES = "h(X) + h(Y + k) = h(a) + h(b)"
ATTACK = """att(X + Y) :- att(X), att(Y).
att(K) :- sent(K).
att(k + m).
sent(k).
?- att(m), sent(K).
"""
# It has no attacker, so its proof is drawn as a graph.
PARITY = "p(X + Y) :- p(X), q(Y).\nq(K) :- r(K).\np(k + m).\nr(k).\n?- p(m), r(K).\n"
MIXED = """free c: channel. free s, t: bitstring [private].
event never(bitstring). event asked(bitstring).
query attacker(s); attacker(t).
query x: bitstring; event(never(x)) ==> event(asked(x)).
weaksecret t.
process out(c, s) | in(c, x: bitstring); if x = t then event never(x)
"""


def two_hashes():
    """A stored certificate, so that the tests do not depend on the order of the search."""
    return xorcert.load_certificate(Path(__file__).parent / "samples" / "two-hashes.json")


def solved(*equations, **keys):
    return xorcert.solve(xorcert.parse_problem({"equations": list(equations), **keys})).certificate


def audited(answer, *equations, **keys):
    problem = xorcert.parse_problem({"equations": list(equations), **keys})
    return xorcert.audit(problem, answer).certificate


def queried(program):
    return xorcert.query(xorcert.parse_program(program)).certificate


@cache
def replay():
    """The certificate of an attack on a model."""
    model = xorcert.load_model(MODELS / "xor_rfid_replay.pv")
    return xorcert.verify(model, queries=[1])[0].certificate


def model_page(text, name="model.pv"):
    results = xorcert.verify(xorcert.parse_model(text))
    return results_page(Source(name, text, (), None), dict(enumerate(results, 1)))


def html_of(certificate):
    """A page that is written already stands for itself."""
    return certificate if isinstance(certificate, str) else to_html(certificate, Budget())


def long_chain(steps):
    """Each step cites the one before it."""
    certificate = solved("a = b")
    result = xorcert.parse_term("a + b")
    chain = [c.Sum((number,), result) for number in range(1, steps)]
    last = certificate.derivation[-1]._replace(premises=(steps,))
    return certificate._replace(derivation=(*chain, last))


def deep_cases(depth):
    certificate = solved("f(X) = f(a)")
    left, right = xorcert.parse_term("f(X) + f(a)")
    split = c.Cancel((1,), left, xorcert.Term([right])), c.Case(left, right)
    ending = c.Decompose((depth + 1,), left, right, 1), c.Instance(1, {}, (("X", (depth + 2,)),))
    return certificate._replace(derivation=split * depth + ending)


class Page(HTMLParser):
    """`elements` holds each tag with its attributes. `text` is what is shown, by element id."""

    def __init__(self, certificate):
        super().__init__()
        self.html = html_of(certificate)
        self.elements, self.open, self.text, self.depth = [], [], {}, 0
        self.feed(self.html)
        assert not self.open
        ids = [attributes["id"] for _, attributes in self.elements if "id" in attributes]
        assert len(set(ids)) == len(ids)
        for _, attributes in self.elements:
            assert attributes.get("href", "#body").removeprefix("#") in self.text
            assert all(key in self.text for key in attributes.get("data-cites", "").split())

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag != "meta":
            self.open.append((tag, dict(attributes).get("id", tag if tag == "body" else None)))
            self.depth = max(self.depth, len(self.open))

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, data):
        for _, key in self.open if self.open and self.open[-1][0] != "script" else ():
            if key:
                self.text.setdefault(key, []).append(data)

    def __getitem__(self, key):
        return "".join(self.text[key])

    @property
    def steps(self):
        """Each line that can be chosen, with the lines that it cites."""
        return [
            (self[each["id"]], [self[key] for key in each.get("data-cites", "").split()])
            for _, each in self.elements
            if "step" in each.get("class", "").split()
        ]
