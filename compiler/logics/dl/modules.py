"""Locality modules, found through an index, so that the cost follows the module and not the ontology.

A module is a sorted list of positions in the ontology. It keeps the entailments over its seed in every
world, because a world only takes axioms away.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from ontoprob.compiler.logics.dl.locality import Locality
from ontoprob.compiler.model import owl


class _Watches:
    """Some axioms, each filed under names of which one must join a signature before it is in its module."""

    def __init__(self, statements: Sequence[owl.Statement], numbers: Iterable[int], *, top: bool) -> None:
        self.top = top
        self.always: list[int] = []
        self.by_name: dict[str, list[int]] = defaultdict(list)
        local = Locality((), self.by_name, top=top).local
        for number in numbers:
            statement = statements[number]
            # Nearly all of a large ontology is of this shape.
            if type(statement) is owl.SubClassOf:
                side = statement.sup if top else statement.sub
                if type(side) is str and side != owl.THING and side != owl.NOTHING:
                    self.by_name[side].append(number)
                    continue
            watch = local(statement)
            if watch is None:
                self.always.append(number)
            for name in watch or ():
                self.by_name[name].append(number)


class Modules:
    def __init__(self, statements: Sequence[owl.Statement]) -> None:
        self._statements = statements
        self._watches = _Watches(statements, range(len(statements)), top=False)
        self._names: dict[int, tuple[str, ...]] = {}

    def bottom(self, seed: Iterable[str]) -> list[int]:
        """The ⊥-module: all that can bear on what lies above the seed's classes and individuals."""
        return self._extract(self._watches, seed)

    def star(
        self, seed: Collection[str], within: Sequence[int], individuals: Iterable[str] = ()
    ) -> list[int]:
        """The ⊥⊤*-module inside a ⊥-module: only what bears on entailments between the seed's names."""
        module, top = list(within), True
        linked = [*seed, *individuals]
        while module:
            smaller = self._extract(_Watches(self._statements, module, top=top), linked)
            if len(smaller) == len(module):
                break
            module, top = smaller, not top
        return module

    @cached_property
    def individuals(self) -> list[str]:
        """All that the axioms name. With these in its seed, a module keeps inconsistency too."""
        found: dict[str, None] = {}
        for statement in self._statements:
            if isinstance(statement, owl.ClassAssertion) and isinstance(statement.concept, str):
                found[statement.individual] = None
            elif isinstance(statement, owl.PropertyAssertion):
                found[statement.subject] = found[statement.object] = None
            elif not _is_simple(statement):
                found.update((name, None) for kind, name in owl.entities(statement) if kind == "individual")
        return list(found)

    def names(self, number: int) -> tuple[str, ...]:
        """The signature of an axiom."""
        names = self._names.get(number)
        if names is None:
            names = self._names[number] = _names(self._statements[number])
        return names

    def _new_names(self, number: int) -> Sequence[str]:
        """What an axiom brings to a ⊥-module. Disjointness is an axiom for each pair of its members, and
        the named members of the pairs that matter are in the signature already.
        """
        statement = self._statements[number]
        if type(statement) is not owl.DisjointClasses:
            return self.names(number)
        return [
            name for part in statement.operands if not isinstance(part, str) for name in signature_of(part)
        ]

    def _extract(self, watches: _Watches, seed: Iterable[str]) -> list[int]:
        signature: set[str] = set()
        module = set(watches.always)
        waiting: dict[str, dict[int, None]] = defaultdict(dict)
        local = Locality(signature, waiting, top=watches.top).local
        names = self.names if watches.top else self._new_names
        pending = [*seed, *(name for number in watches.always for name in names(number))]
        while pending:
            name = pending.pop()
            if name in signature:
                continue
            signature.add(name)
            for number in (*watches.by_name.get(name, ()), *waiting.pop(name, ())):
                if number in module:
                    continue
                statement = self._statements[number]
                plain = not watches.top and type(statement) is owl.SubClassOf and statement.sub == name
                watch = None if plain and _is_simple(statement) else local(statement)
                if watch is None:
                    module.add(number)
                    pending += names(number)
                for other in watch or ():
                    waiting[other][number] = None
        return sorted(module)


def signature_of(item: owl.Statement | owl.Concept) -> list[str]:
    return [name for _, name in owl.entities(item)]


def _is_simple(statement: owl.Statement) -> bool:
    """Whether it is A ⊑ B or A ⊑ ∃r.B, and no tautology."""
    if (
        type(statement) is not owl.SubClassOf
        or type(statement.sub) is not str
        or statement.sub == owl.NOTHING
    ):
        return False
    sup = statement.sup.filler if type(statement.sup) is owl.Some else statement.sup
    return type(sup) is str and sup != owl.THING


def _names(statement: owl.Statement) -> tuple[str, ...]:
    match statement:
        case owl.SubClassOf(str(sub), str(sup)):
            return sub, sup
        case owl.ClassAssertion(str(concept), individual):
            return concept, individual
        case owl.PropertyAssertion(str(role), subject, target):
            return role, subject, target
    return tuple(signature_of(statement))
