"""Unification, and terms with their variables numbered so that they can be keys."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from ontoprob.compiler.frontends.problog.syntax import MAX_DEPTH, Variable
from ontoprob.compiler.ir import Atom, Term, Var
from ontoprob.compiler.model.prolog import subterms

Bindings: TypeAlias = dict[Var, Term]

# No program can spell this name, nor the others of ours that start with a dollar sign.
NUMBERED = "$variable"
MAX_TERM_SIZE = 20_000


class TermTooLargeError(Exception):
    pass


def walk(term: Term, bindings: Bindings) -> Term:
    while isinstance(term, Var) and term in bindings:
        term = bindings[term]
    return term


def unify(left: Term, right: Term, bindings: Bindings) -> bool:
    """Extends the bindings, which are of no use afterwards if it fails."""
    left, right = walk(left, bindings), walk(right, bindings)
    if left is right:
        return True
    if isinstance(left, Var):
        bindings[left] = right
    elif isinstance(right, Var):
        bindings[right] = left
    elif isinstance(left, Atom) and isinstance(right, Atom):
        if left.predicate != right.predicate or len(left.args) != len(right.args):
            return False
        for one, other in zip(left.args, right.args, strict=True):
            if not unify(one, other, bindings):
                return False
    else:
        return left == right
    return True


def variables_in(term: Term) -> Iterator[Var]:
    return (part for part in subterms([term]) if isinstance(part, Var))


class Frozen:
    """An atom under bindings, with its variables numbered so that their names make no difference."""

    __slots__ = ("_bindings", "_room", "atom", "free")

    def __init__(self, atom: Atom, bindings: Bindings) -> None:
        self.free: dict[Var, Atom] = {}
        self._bindings = bindings
        self._room = MAX_TERM_SIZE
        self.atom = self._compound(atom, 0)

    def _compound(self, atom: Atom, depth: int) -> Atom:
        self._room -= len(atom.args)
        if depth > MAX_DEPTH or self._room < 0:
            raise TermTooLargeError
        args = []
        for term in atom.args:
            if isinstance(term, Var):
                term = walk(term, self._bindings)
            if isinstance(term, Var):
                term = self.free.setdefault(term, Atom(NUMBERED, (len(self.free),)))
            elif isinstance(term, Atom) and term.args:
                term = self._compound(term, depth + 1)
            args.append(term)
        return Atom(atom.predicate, tuple(args))


def thaw(atom: Atom, fresh: dict[Term, Var] | None = None) -> Atom:
    """A frozen atom with new variables."""
    fresh = {} if fresh is None else fresh
    args: list[Term] = []
    for term in atom.args:
        if isinstance(term, Atom) and term.predicate == NUMBERED:
            term = fresh.setdefault(term, Variable("_"))
        elif isinstance(term, Atom) and term.args:
            term = thaw(term, fresh)
        args.append(term)
    return Atom(atom.predicate, tuple(args))
