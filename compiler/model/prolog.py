"""How terms are spelled in ProbLog text: what the back end writes is what the front end reads."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator

from ontoprob.compiler.ir import Atom, Term, Var

FORMAT_VERSION = 1
HEADER = "% ontoprob program, format "
RECORD = "%! "
"""Starts a comment that holds, as JSON, what the result of a query reports besides its probability."""

IN_ROUND = "in_round"
ROUND_BEFORE = "round_before"
"""The predicates with which a dense cycle of rules is written without cycles."""

CONS = "."
NIL = Atom("[]")

_ESCAPE = re.compile(r"\\(?:u([0-9a-f]{4})|U(000[0-9a-f]{5}|0010[0-9a-f]{4})|('))")


def printable(text: str) -> str:
    """The text on one line, with control characters and the like as escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    return f"\\u{ord(char):04x}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08x}"


def quote(text: str) -> str:
    # ProbLog takes any quote after a backslash as escaped, so a doubled backslash could not end a name.
    return "'" + printable(text.replace("\\", "\\u005c")).replace("'", "\\'") + "'"


def unquote(quoted: str) -> str:
    if "\\" not in quoted:
        return quoted[1:-1]
    return _ESCAPE.sub(lambda found: found[3] or chr(int(found[1] or found[2], 16)), quoted[1:-1])


def spell(term: Term) -> str:
    if isinstance(term, str):
        return quote(term)
    if isinstance(term, int):
        return str(term)
    if isinstance(term, Var):
        return term.name
    if not term.args:
        return term.predicate
    if term.predicate == CONS:
        return _spell_list(term)
    parts = list(map(spell, term.args))
    if len(parts) == 2 and not term.predicate[0].isalpha() and term.predicate[0] != "'":
        return f"({parts[0]} {term.predicate} {parts[1]})"
    return f"{term.predicate}({', '.join(parts)})"


def _spell_list(term: Term) -> str:
    items = []
    while isinstance(term, Atom) and term.predicate == CONS and len(term.args) == 2:
        items.append(spell(term.args[0]))
        term = term.args[1]
    return f"[{', '.join(items)}{'' if term == NIL else ' | ' + spell(term)}]"


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """The terms and all that is inside them, outermost first."""
    found = list(terms)
    for term in found:
        yield term
        if isinstance(term, Atom):
            found += term.args


def fingerprint(text: str) -> str:
    """Changes with any clause or record, but not with blank lines and ordinary comments."""
    lines = (line.strip() for line in text.split("\n"))
    kept = "\n".join(line for line in lines if line and (line[0] != "%" or line.startswith(RECORD)))
    return hashlib.sha256(kept.encode("utf-8", "surrogatepass")).hexdigest()[:16]
