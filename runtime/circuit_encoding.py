"""A program as one SDD that is the same whatever the weights.

Outcomes and watched atoms are variables, and so is a coin for each entry of each table. The SDD is a
conjunction of small factors: one per row, one per watched atom, and one per conjunct of the evidence.
"""

from __future__ import annotations

import operator
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ontoprob.compiler.ir import Atom, Choice, Program, Row, Rule
from ontoprob.compiler.passes.graphs import components, postorder, reachable
from ontoprob.runtime.circuit_flat import FALSE, TRUE, Flat, Pairs, literal_node
from ontoprob.runtime.circuit_vtree import Tree, decision_tree, eliminate

Sdd: TypeAlias = Any


class _Factor(NamedTuple):
    scope: list[int]
    build: Callable[[], Sdd]


def flatten(program: Program) -> Flat:
    return _Encoding(program).compile()


class _Encoding:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._choices = {atom: choice for choice in program.choices for atom in choice.outcomes}
        self._rules: dict[Atom, list[Rule]] = {}
        for rule in program.rules:
            self._rules.setdefault(rule.head, []).append(rule)
        self._evidence = list({query.evidence: None for query in program.queries if query.evidence})
        if len({query.evidence for query in program.queries}) > 1:
            raise ValueError("the queries of a circuit must have the same evidence")
        self._targets = list({q.target: None for q in program.queries if q.target not in self._choices})
        # Numbers break ties in the vtree: outcomes in the order that the rules reach them, as ProbLog does.
        reached = postorder([*self._targets, *self._evidence, *self._choices], self._premises)
        atoms = [*(atom for atom in reached if atom in self._choices), *self._targets]
        self._watched = {atom: variable for variable, atom in enumerate(atoms)}
        self._count = len(atoms)
        self._coins: dict[tuple[int, int], list[int]] = {}
        parts = components([*self._targets, *self._evidence], self._premises)
        self._cyclic = {atom for part in parts for atom in part if part[1:] or atom in self._premises(atom)}
        self._values: dict[Atom, Sdd] = {}
        self._manager: Any = None

    def compile(self) -> Flat:
        factors = [*self._table_factors(), *self._target_factors(), *self._evidence_factors()]
        # The library needs a variable even for an empty program.
        elimination = eliminate(self._count or 1, (factor.scope for factor in factors))
        tree = decision_tree(elimination)
        self._manager = _manager(tree)
        rank = {variable: at for at, variable in enumerate(elimination.order)}
        buckets: dict[int, list[_Factor]] = {}
        for factor in factors:
            buckets.setdefault(min(factor.scope, key=rank.__getitem__, default=-1), []).append(factor)
        below: dict[int, Sdd] = {}
        for variable in elimination.order:
            own = [factor.build() for factor in buckets.get(variable, ())]
            below[variable] = self._all([*own, *map(below.pop, elimination.children[variable])])
        constants = [factor.build() for factor in buckets.get(-1, ())]
        root = self._all([*constants, *map(below.pop, elimination.roots)])
        return Flat(tree, *_arrays(root, tree), self._watched, self._coins)

    def _premises(self, atom: Atom) -> list[Atom]:
        return [other for rule in self._rules.get(atom, ()) for other in rule.body + rule.negated]

    def _scope(self, atoms: Iterable[Atom]) -> list[int]:
        return [self._watched[atom] for atom in reachable(atoms, self._premises) if atom in self._choices]

    def _table_factors(self) -> Iterator[_Factor]:
        for index, choice in enumerate(self._program.choices):
            parents = [atom for row in choice.rows for atom in row.body + row.negated]
            if not choice.rows or parents:
                yield _Factor(self._scope([*choice.outcomes, *parents]), partial(self._no_row, choice))
            for number, row in enumerate(choice.rows):
                coins = self._coins[index, number] = [self._count + at for at in range(len(choice.outcomes))]
                self._count += len(coins)
                scope = self._scope([*choice.outcomes, *row.body, *row.negated])
                yield _Factor(scope + coins, partial(self._draw, choice, row, coins))

    def _target_factors(self) -> Iterator[_Factor]:
        for atom in self._targets:
            yield _Factor([self._watched[atom], *self._scope([atom])], partial(self._definition, atom))

    def _evidence_factors(self) -> Iterator[_Factor]:
        """Split the evidence as far as it is a conjunction, so that the vtree can keep its parts apart."""
        for atom, positive in reachable([(atom, True) for atom in self._evidence], self._implied):
            if not self._splits(atom, positive):
                yield _Factor(self._scope([atom]), partial(self._literal, atom, positive))
            elif not positive:
                for rule in self._rules[atom]:
                    if len(rule.body + rule.negated) != 1:
                        yield _Factor(self._scope(rule.body + rule.negated), partial(self._fails, rule))

    def _splits(self, atom: Atom, positive: bool) -> bool:
        rules = self._rules.get(atom, ())
        return atom not in self._cyclic and (len(rules) == 1 if positive else len(rules) > 0)

    def _implied(self, literal: tuple[Atom, bool]) -> Iterator[tuple[Atom, bool]]:
        atom, positive = literal
        for rule in self._rules[atom] if self._splits(atom, positive) else ():
            if positive or len(rule.body + rule.negated) == 1:
                yield from ((other, positive) for other in rule.body)
                yield from ((other, not positive) for other in rule.negated)

    def _no_row(self, choice: Choice) -> Sdd:
        none = self._all([~self._value(atom) for atom in choice.outcomes])
        return self._any([none, *map(self._body, choice.rows)])

    def _draw(self, choice: Choice, row: Row, coins: Sequence[int]) -> Sdd:
        undrawn, picks = self._manager.true(), []
        for atom, coin in zip(choice.outcomes, map(self._variable, coins), strict=True):
            picks.append(self._value(atom).equiv(undrawn & coin))
            undrawn &= ~coin
        return ~self._body(row) | self._all(picks)

    def _definition(self, atom: Atom) -> Sdd:
        return self._variable(self._watched[atom]).equiv(self._value(atom))

    def _literal(self, atom: Atom, positive: bool) -> Sdd:
        return self._value(atom) if positive else ~self._value(atom)

    def _fails(self, rule: Rule) -> Sdd:
        return ~self._body(rule)

    def _body(self, clause: Rule | Row) -> Sdd:
        return self._all([*map(self._value, clause.body), *(~self._value(atom) for atom in clause.negated)])

    def _variable(self, variable: int) -> Sdd:
        return self._manager.literal(variable + 1)

    def _value(self, atom: Atom) -> Sdd:
        """The worlds that have an atom, over the variables of the outcomes."""
        if atom in self._choices:
            return self._variable(self._watched[atom])
        if atom not in self._values:
            for part in components([atom], self._underived):
                self._derive(part)
        return self._values[atom]

    def _underived(self, atom: Atom) -> list[Atom]:
        return [a for a in self._premises(atom) if a not in self._values and a not in self._choices]

    def _derive(self, part: list[Atom]) -> None:
        """The least fixpoint of one strongly connected component. Negation never points inside it."""
        self._values.update(dict.fromkeys(part, self._manager.false()))
        changed = True
        while changed:
            changed = False
            for atom in reversed(part):
                before = self._values[atom]
                self._values[atom] = self._any([self._body(rule) for rule in self._rules.get(atom, ())])
                changed |= atom in self._cyclic and before.id != self._values[atom].id

    def _all(self, nodes: list[Sdd]) -> Sdd:
        return _pairwise(operator.and_, nodes) if nodes else self._manager.true()

    def _any(self, nodes: list[Sdd]) -> Sdd:
        return _pairwise(operator.or_, nodes) if nodes else self._manager.false()


def _pairwise(combine: Callable[[Sdd, Sdd], Sdd], nodes: list[Sdd]) -> Sdd:
    """Combining in rounds keeps the intermediate results small."""
    while len(nodes) > 1:
        nodes = [*map(combine, nodes[::2], nodes[1::2]), *nodes[len(nodes) & ~1 :]]
    return nodes[0]


def _manager(tree: Tree) -> Any:
    from pysdd.sdd import SddManager, Vtree

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.vtree")
        path.write_text(tree.as_text(), encoding="ascii")
        return SddManager.from_vtree(Vtree.from_file(bytes(path)))


def _arrays(root: Sdd, tree: Tree) -> tuple[int, list[Pairs], list[list[int]]]:
    elements: list[Pairs] = [()] * literal_node(len(tree.leaves), True)
    layers: list[list[int]] = [[] for _ in tree.left]
    for variable, leaf in enumerate(tree.leaves):
        layers[leaf] = [literal_node(variable, True), literal_node(variable, False)]
    numbers: dict[int, int] = {}
    pending: list[tuple[int, Sdd]] = []

    def number(node: Sdd) -> int:
        if node.is_literal():
            return literal_node(abs(node.literal) - 1, node.literal > 0)
        if not node.is_decision():
            return TRUE if node.is_true() else FALSE
        if node.id not in numbers:
            numbers[node.id] = len(elements)
            layers[node.vtree().position()].append(len(elements))
            pending.append((len(elements), node))
            elements.append(())
        return numbers[node.id]

    top = number(root)
    while pending:
        index, node = pending.pop()
        elements[index] = [
            (number(prime), number(sub)) for prime, sub in node.elements() if not sub.is_false()
        ]
    return top, elements, layers
