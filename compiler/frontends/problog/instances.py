"""Clauses -> their ground instances, with the queries and evidence that the program states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.frontends.problog import builtins
from ontoprob.compiler.frontends.problog.arithmetic import distribution
from ontoprob.compiler.frontends.problog.choices import GroundClause
from ontoprob.compiler.frontends.problog.grounder import Grounder
from ontoprob.compiler.frontends.problog.syntax import NOT, Clause, as_goal, read_clauses
from ontoprob.compiler.frontends.problog.terms import Frozen, thaw, variables_in
from ontoprob.compiler.ir import Atom, Term
from ontoprob.compiler.model.prolog import spell

_STATEMENTS = {("query", 1), ("evidence", 1), ("evidence", 2)}
_NEVER = ((Atom("fail"),), (Atom("false"),))


class Instances(NamedTuple):
    clauses: list[GroundClause]
    queries: dict[Atom, str]
    """Each with its text."""
    evidence: list[tuple[Atom, bool]]


def instantiate(clauses: Sequence[Clause], extra: Sequence[Atom], file: str, timeout: float) -> Instances:
    """`extra` are further ground atoms whose clauses are needed."""
    statements = [clause for clause in clauses if _signature(clause.heads[0]) in _STATEMENTS]
    program = [clause for clause in clauses if _signature(clause.heads[0]) not in _STATEMENTS]
    for clause in statements:
        if clause.probabilities:
            raise InputError("a query or evidence takes no probability", Origin(file, clause.line))
    defined = {_signature(head) for clause in program for head in clause.heads}
    return _already_ground(program, statements, defined, file) or _grounded(
        [*program, *_library(defined)],
        statements,
        [a for a in extra if _signature(a) in defined],
        file,
        timeout,
    )


def _signature(atom: Atom) -> tuple[str, int]:
    return atom.predicate, len(atom.args)


def _library(defined: set[tuple[str, int]]) -> Iterator[Clause]:
    for clause in read_clauses(builtins.LIBRARY, ""):
        if _signature(clause.heads[0]) not in defined:
            yield clause._replace(line=0)


def _already_ground(
    program: Sequence[Clause], statements: Sequence[Clause], defined: set[tuple[str, int]], file: str
) -> Instances | None:
    """The fast way, for a program that has only ground literals over its own predicates, as ours do."""
    found = Instances([], {}, [])
    for clause in statements:
        head = clause.heads[0]
        atom, positive = _literal(head, Origin(file, clause.line)) if clause.ground else (head, False)
        if clause.body or not clause.ground or _signature(atom) not in defined:
            return None
        if head.predicate == "evidence":
            found.evidence.append((atom, positive))
        elif positive:
            found.queries[atom] = spell(atom)
        else:
            return None
    for heads, probabilities, goals, line, ground in program:
        if goals in _NEVER:
            continue
        body: list[Atom] = []
        negated: list[Atom] = []
        for goal in goals:
            literals = body
            if isinstance(goal, Atom) and goal.predicate == NOT:
                goal, literals = goal.args[0], negated
            if not isinstance(goal, Atom) or (goal.predicate, len(goal.args)) not in defined:
                return None
            literals.append(goal)
        if not ground:
            return None
        chances = distribution(heads, probabilities, Origin(file, line)) if probabilities else None
        found.clauses.append(GroundClause(heads, chances, tuple(body), tuple(negated), line))
    return found


def _literal(statement: Atom, origin: Origin) -> tuple[Atom, bool]:
    """What `query(a)`, `evidence(\\\\+a)` or `evidence(a, false)` speaks of, and whether as true."""
    truth: Term = statement.args[1] if len(statement.args) > 1 else Atom("true")
    atom, positive = as_goal(statement.args[0]), truth == Atom("true")
    while atom is not None and atom.predicate == NOT:
        atom, positive = as_goal(atom.args[0]), not positive
    if atom is None or truth not in (Atom("true"), Atom("false")):
        forms = "query(atom)" if statement.predicate == "query" else "evidence(atom) or evidence(atom, false)"
        raise InputError(f"write this as {forms}", origin)
    return atom, positive


def _grounded(
    program: Sequence[Clause], statements: Sequence[Clause], extra: Sequence[Atom], file: str, timeout: float
) -> Instances:
    grounder = Grounder(program, file, timeout)
    found = Instances([], {}, [])
    for clause in statements:
        origin = Origin(file, clause.line)
        for stated in sorted(grounder.solve(clause.heads[0], clause.body, clause.line), key=spell):
            atom, positive = _literal(thaw(stated), origin)
            if stated.predicate == "query":
                found.queries.update(_asked(grounder, atom if positive else Atom(NOT, (atom,)), clause.line))
            elif stated not in grounder.certain or any(variables_in(atom)):
                raise InputError("evidence must be ground, and must not depend on anything uncertain", origin)
            else:
                found.evidence.append((_solved(grounder, atom, clause.line), positive))
    for atom in extra:
        _solved(grounder, atom, 0)
    found.clauses.extend(grounder.ground_clauses())
    return found


def _solved(grounder: Grounder, goal: Atom, line: int) -> Atom:
    """The atom that holds when a goal does, with all its clauses grounded."""
    ground = not any(variables_in(goal))
    wrapped = Atom("$goal", (goal if ground else Frozen(goal, {}).atom,))
    grounder.solve(wrapped, (goal,), line)
    return goal if ground and not builtins.is_built_in(goal) else wrapped


def _asked(grounder: Grounder, goal: Atom, line: int) -> Iterator[tuple[Atom, str]]:
    """Each instance of a query that could hold, or failing any the query itself."""
    goals = [goal]
    if any(variables_in(goal)):
        answers = grounder.solve(Atom("$instance", (goal,)), (goal,), line)
        goals = (
            sorted(filter(None, (as_goal(thaw(answer).args[0]) for answer in answers)), key=spell) or goals
        )
    for instance in goals:
        yield _solved(grounder, instance, line), spell(instance)
