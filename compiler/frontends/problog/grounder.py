"""First-order clauses -> the ground clauses that some goals need.

This is tabled resolution on an agenda. Each call is solved once and its answers go to all who wait for
them, so a cycle costs nothing extra and a long chain needs no stack. ProbLog's own grounder recurses, and
has built-ins that load files.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ontoprob.compiler.errors import InputError, LimitError, Origin
from ontoprob.compiler.frontends.problog import builtins
from ontoprob.compiler.frontends.problog.arithmetic import distribution
from ontoprob.compiler.frontends.problog.choices import GroundClause
from ontoprob.compiler.frontends.problog.index import ClauseIndex
from ontoprob.compiler.frontends.problog.syntax import NOT, Clause, as_goal, operands
from ontoprob.compiler.frontends.problog.terms import (
    Bindings,
    Frozen,
    TermTooLargeError,
    thaw,
    unify,
    variables_in,
    walk,
)
from ontoprob.compiler.ir import Atom, Term
from ontoprob.compiler.limits import MAX_GROUND_RULES
from ontoprob.compiler.model.prolog import spell

_Goals: TypeAlias = "tuple[Term, _Goals] | None"
_Body: TypeAlias = tuple[tuple[Atom, ...], tuple[Atom, ...]]


@dataclass(slots=True, eq=False)
class _Table:
    """The state of one call."""

    answers: dict[Atom, bool] = field(default_factory=dict)
    """Frozen, each with whether it is ground."""
    consumers: list[tuple[Atom, _State]] = field(default_factory=list)
    callees: list[_Table] = field(default_factory=list)
    suspended: int = 0
    complete: bool = False


class _Attempt(NamedTuple):
    """One clause, tried for one call."""

    table: _Table
    head: Atom
    clause: Clause
    position: int


class _State(NamedTuple):
    """An attempt under way: what is left to prove, and the uncertain literals that it has used."""

    attempt: _Attempt
    goals: _Goals
    bindings: Bindings
    body: tuple[Atom, ...] = ()
    negated: tuple[Atom, ...] = ()


def _linked(goals: Sequence[Term], rest: _Goals = None) -> _Goals:
    for goal in reversed(goals):
        rest = goal, rest
    return rest


class Grounder:
    def __init__(self, clauses: Sequence[Clause], file: str, timeout: float) -> None:
        self.clauses, self.file = clauses, file
        self.index = ClauseIndex(clauses)
        self.timeout, self.deadline = timeout, time.monotonic() + timeout
        self.tables: dict[Atom, _Table] = {}
        self.agenda: list[_State] = []
        self.negations: list[tuple[Atom, _Table, _State]] = []
        self.certain: set[Atom] = set()
        self.rules: dict[tuple[Atom, _Body], int] = {}
        self.draws: dict[Atom, tuple[GroundClause, dict[_Body, None]]] = {}
        self.computed: set[Term] = set()
        self.steps = 0

    def solve(self, head: Atom, body: Sequence[Term], line: int) -> dict[Atom, bool]:
        """The frozen instances of `head` for which `body` may hold, each with whether it is ground."""
        table = _Table()
        state = self._start(table, head, Clause((head,), (), tuple(body), line, False))
        try:
            while self.agenda or self.negations:
                if not self.agenda:
                    self._resume(*self.negations.pop())
                    continue
                state = self.agenda.pop()
                self._step(state)
                self.steps += 1
                if not self.steps % 256:
                    self._check_limits(state)
        except (TermTooLargeError, RecursionError):
            message = "grounding builds ever larger terms here; give the recursion a bound"
            raise LimitError(message, self._origin(state)) from None
        return table.answers

    def ground_clauses(self) -> list[GroundClause]:
        found = [GroundClause((head,), None, *body, line) for (head, body), line in self.rules.items()]
        for key, (clause, bodies) in sorted(self.draws.items(), key=lambda item: item[1][0].line):
            if len(bodies) > 1:
                # However many ways there are to its body, a clause is one draw.
                found += [GroundClause((key,), None, *body, clause.line) for body in bodies]
                bodies = {((key,), ()): None}
            found += [clause._replace(body=body, negated=negated) for body, negated in bodies]
        return found

    def _start(self, table: _Table, head: Atom, clause: Clause) -> _State:
        self.agenda.append(_State(_Attempt(table, head, clause, -1), _linked(clause.body), {}))
        return self.agenda[-1]

    def _origin(self, state: _State) -> Origin:
        return Origin(self.file, state.attempt.clause.line)

    def _check_limits(self, state: _State) -> None:
        if len(self.computed) > builtins.MAX_COMPUTED:
            problem = f"has computed over {builtins.MAX_COMPUTED:,} numbers"
        elif len(self.rules) + len(self.draws) + len(self.tables) + len(self.agenda) > MAX_GROUND_RULES:
            problem = f"needs over {MAX_GROUND_RULES:,} rules"
        elif time.monotonic() > self.deadline:
            problem = f"has taken over {self.timeout:g} s"
        else:
            return
        advice = "give any recursion a bound, or make the queries more specific"
        raise LimitError(f"grounding {problem} and is not done; {advice}", self._origin(state))

    def _step(self, state: _State) -> None:
        attempt, goals, bindings, body, negated = state
        if goals is None:
            self._conclude(state)
            return
        goal = self._goal(goals[0], state)
        rest = _State(attempt, goals[1], bindings, body, negated)
        signature = goal.predicate, len(goal.args)
        if signature in builtins.CONTROL:
            self._control(goal, rest)
        elif signature in builtins.INPUTS:
            self._compute(goal, rest)
        else:
            table = self._call(Frozen(goal, bindings), rest)
            table.consumers.append((goal, rest))
            for answer, ground in table.answers.items():
                self._consume(goal, rest, answer, ground)

    def _goal(self, term: Term, state: _State) -> Atom:
        goal = as_goal(walk(term, state.bindings))
        if goal is None:
            raise InputError(
                f"{spell(term)[:80]} is called, but is not an atom at that point", self._origin(state)
            )
        return goal

    def _control(self, goal: Atom, rest: _State) -> None:
        name, args = goal
        if name == "true":
            self.agenda.append(rest)
        elif name == ",":
            self.agenda.append(rest._replace(goals=_linked(args, rest.goals)))
        elif name == ";":
            self.agenda += [rest._replace(goals=(part, rest.goals)) for part in reversed(operands(goal, ";"))]
        elif name in ("call", "once"):
            called = self._goal(args[0], rest)
            self.agenda.append(
                rest._replace(goals=(Atom(called.predicate, called.args + args[1:]), rest.goals))
            )
        elif name in ("=", "\\="):
            bindings = dict(rest.bindings)
            unifies = unify(args[0], args[1], bindings)
            if name == "\\=" and unifies and len(bindings) > len(rest.bindings):
                self._require_bound(goal, Frozen(goal, rest.bindings), rest)
            if unifies == (name == "="):
                self.agenda.append(rest._replace(bindings=bindings) if unifies else rest)
        elif name == NOT:
            self._negate(self._goal(args[0], rest), rest)

    def _compute(self, goal: Atom, rest: _State) -> None:
        inputs = Atom("inputs", goal.args[builtins.INPUTS[goal.predicate, len(goal.args)]])
        if Frozen(inputs, rest.bindings).free:
            raise self._unbound(goal, rest)
        for solution in builtins.solutions(Frozen(goal, rest.bindings).atom, self._origin(rest)):
            if goal.predicate in ("is", "between"):
                self.computed.add(solution.args[0 if goal.predicate == "is" else 2])
            bindings = dict(rest.bindings)
            if unify(goal, solution, bindings):
                self.agenda.append(rest._replace(bindings=bindings))

    def _call(self, call: Frozen, caller: _State) -> _Table:
        table = self.tables.get(call.atom)
        if table is None:
            if (call.atom.predicate, len(call.atom.args)) not in self.index.predicates:
                raise builtins.undefined(call.atom, self.index.predicates, self._origin(caller))
            table = self.tables[call.atom] = _Table()
            goal = thaw(call.atom) if call.free else call.atom
            for head, position in reversed(self.index.candidates(call.atom, not call.free)):
                bindings: Bindings = {}
                if unify(head, goal, bindings):
                    clause = self.clauses[position]
                    self.agenda.append(
                        _State(_Attempt(table, head, clause, position), _linked(clause.body), bindings)
                    )
        caller.attempt.table.callees.append(table)
        return table

    def _consume(self, goal: Atom, state: _State, answer: Atom, ground: bool) -> None:
        attempt, goals, bindings, body, negated = state
        bindings = dict(bindings)
        if unify(goal, answer if ground else thaw(answer), bindings):
            body = body if answer in self.certain else (*body, answer)
            self.agenda.append(_State(attempt, goals, bindings, body, negated))

    def _negate(self, goal: Atom, rest: _State) -> None:
        call = Frozen(goal, rest.bindings)
        self._require_bound(Atom(NOT, (goal,)), call, rest)
        if call.free or builtins.is_built_in(goal):
            atom = Atom("$some", (call.atom,))
            if atom not in self.tables:
                self.tables[atom] = _Table()
                clause = Clause((atom,), (), (thaw(call.atom),), rest.attempt.clause.line, False)
                self._start(self.tables[atom], atom, clause)
            table = self.tables[atom]
            rest.attempt.table.callees.append(table)
        else:
            table, atom = self._call(call, rest), call.atom
        # Waiting for the goal lets a negation that is certainly false end a recursion.
        rest.attempt.table.suspended += 1
        self.negations.append((atom, table, rest))

    def _resume(self, atom: Atom, table: _Table, state: _State) -> None:
        if atom not in self.certain:
            impossible = not table.answers and _is_complete(table)
            self.agenda.append(state if impossible else state._replace(negated=(*state.negated, atom)))
        state.attempt.table.suspended -= 1

    def _require_bound(self, goal: Atom, call: Frozen, state: _State) -> None:
        """With a variable of the head still open, the answer would depend on how the clause was called."""
        if call.free and not call.free.keys().isdisjoint(Frozen(state.attempt.head, state.bindings).free):
            raise self._unbound(goal, state)

    def _unbound(self, goal: Atom, state: _State) -> InputError:
        message = f"{spell(goal)[:80]} has unbound variables; put it after the goals that bind them"
        return InputError(message, self._origin(state))

    def _conclude(self, state: _State) -> None:
        table, head, clause, _ = state.attempt
        answer = Frozen(head, state.bindings)
        atom = answer.atom
        if clause.probabilities:
            self._draw(state)
        elif atom not in self.certain:
            self.rules.setdefault((atom, (state.body, state.negated)), clause.line)
            if not (state.body or state.negated):
                self.certain.add(atom)
        if atom not in table.answers:
            table.answers[atom] = ground = not answer.free
            for goal, consumer in table.consumers:
                self._consume(goal, consumer, atom, ground)

    def _draw(self, state: _State) -> None:
        """As in ProbLog, there is one draw for each binding of all the clause's variables."""
        clause, origin = state.attempt.clause, self._origin(state)
        used = () if clause.ground else variables_in(Atom("clause", clause.heads + clause.body))
        key = Frozen(Atom("$holds", (state.attempt.position, *used)), state.bindings).atom
        if key not in self.draws:
            heads = [Frozen(head, state.bindings) for head in clause.heads]
            if any(head.free for head in heads):
                raise InputError(
                    f"the uncertain {spell(clause.heads[0])[:80]} is used with a variable that has no value; "
                    "give its clause a body that lists the values",
                    origin,
                )
            atoms = tuple(head.atom for head in heads)
            terms = Frozen(Atom("chances", clause.probabilities), state.bindings).atom.args
            self.draws[key] = GroundClause(atoms, distribution(atoms, terms, origin), (), (), clause.line), {}
        self.draws[key][1][state.body, state.negated] = None


def _is_complete(table: _Table) -> bool:
    """Whether a table can get no more answers. With the agenda empty, only a negation could add one."""
    reached, seen = [table], {table}
    for other in reached:
        if other.suspended:
            return False
        new = [
            callee for callee in dict.fromkeys(other.callees) if not callee.complete and callee not in seen
        ]
        reached += new
        seen.update(new)
    for other in reached:
        other.complete = True
    return True
