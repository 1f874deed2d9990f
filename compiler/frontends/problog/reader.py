"""A ProbLog file, compiled by us or not, edited or not -> a ground program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.frontends.problog import builtins
from ontoprob.compiler.frontends.problog.choices import assemble
from ontoprob.compiler.frontends.problog.instances import Instances, instantiate
from ontoprob.compiler.frontends.problog.records import Records, read_records
from ontoprob.compiler.frontends.problog.rounds import fold_rounds
from ontoprob.compiler.frontends.problog.syntax import NOT, Clause, as_goal, read_clauses
from ontoprob.compiler.ir import Atom, Program, Query, Rule, Term
from ontoprob.compiler.model.prolog import spell
from ontoprob.compiler.model.source import SourceText

_GIVEN = Atom("$given")

# It asks only for what builtins.LIBRARY always provides, so nothing is loaded.
_USE_LISTS = (Atom("use_module", (Atom("library", (Atom("lists"),)),)),)


def read(source: SourceText, timeout: float) -> Program:
    records = read_records(source)
    clauses = list(_permitted(source, records.edited))
    extra = [atom for query in records.queries.values() for atom in _reported(query)]
    instances = instantiate(fold_rounds(clauses), extra, source.path, timeout)
    if not instances.queries:
        raise InputError("the program has no query; add one, as in query(answer(1)).", Origin(source.path))
    choices, rules = assemble(instances.clauses, source.path)
    if not records.edited and instances.queries.keys() == records.queries.keys():
        # Each query keeps to its own evidence. The others' is independent of it, and would only cost time.
        return Program(choices, rules, tuple(records.queries.values()))
    body = tuple(atom for atom, positive in instances.evidence if positive)
    negated = tuple(atom for atom, positive in instances.evidence if not positive)
    queries = list(_queries(instances, records, clauses))
    queries[0] = replace(queries[0], warnings=(*queries[0].warnings, *_twin_constants(clauses, source.path)))
    return Program(choices, (*rules, Rule(_GIVEN, body, negated)), tuple(queries))


def _permitted(source: SourceText, edited: bool) -> Iterator[Clause]:
    for clause in read_clauses(source.text, source.path):
        if clause.heads:
            if edited:
                _check_clause(clause, Origin(source.path, clause.line))
            yield clause
        elif clause.body != _USE_LISTS:
            message = "a program is data, and may have no directive; remove this one"
            raise InputError(message, Origin(source.path, clause.line))


def _check_clause(clause: Clause, origin: Origin) -> None:
    """Refuse early what the grounder would refuse only if it got there."""
    for head in clause.heads:
        if builtins.is_built_in(head):
            raise InputError(f"{head.predicate}/{len(head.args)} is built in; choose another name", origin)
    pending = list(clause.body)
    while pending:
        if goal := as_goal(pending.pop()):
            if goal.predicate in (",", ";", NOT, "call", "once"):
                pending += goal.args[: 2 if goal.predicate in ",;" else 1]
            elif goal.predicate in builtins.OUTSIDE:
                raise builtins.undefined(goal, (), origin)


def _reported(query: Query) -> Iterator[Atom]:
    yield from (alert.atom for alert in query.alerts)
    if query.rival is not None:
        yield query.rival


def _queries(instances: Instances, records: Records, clauses: Sequence[Clause]) -> Iterator[Query]:
    """A record is believed only while its clause and the evidence are as they were compiled."""
    recorded = records.queries.values()
    compiled_evidence = {(query.evidence, True) for query in recorded if query.evidence is not None}
    same_evidence = set(instances.evidence) == compiled_evidence
    evidence = _GIVEN if instances.evidence else None
    given = ", ".join(("" if positive else NOT) + spell(atom) for atom, positive in instances.evidence)
    answers = [clause for clause in clauses if any(head.predicate == "answer" for head in clause.heads)]
    for atom, text in instances.queries.items():
        # What the compiler left out could change the user's own queries too.
        own = Query(
            text,
            atom,
            evidence,
            given,
            complete=all(query.complete for query in recorded),
            lower_bound=any(query.lower_bound for query in recorded),
        )
        record = records.queries.get(atom)
        if record is None:
            yield own
            continue
        definitions = [clause[:3] for clause in answers if atom in clause.heads or not clause.ground]
        if same_evidence and definitions == [((atom,), (), (record.target,))]:
            note = ("the program was edited: observed and support are still those of the original data",)
            warnings = record.warnings + (note if record.support is not None else ())
            yield replace(record, target=atom, evidence=evidence, warnings=warnings)
        else:
            changed = "its clauses have" if same_evidence else "the evidence has"
            warning = f"{text} was compiled from {record.text}, but {changed} been edited since"
            yield replace(own, alerts=record.alerts, warnings=(*record.warnings, warning))


def _twin_constants(clauses: Sequence[Clause], file: str) -> Iterator[str]:
    """Leaving out the quotes of a name is an easy slip, and would give 0 without a word."""
    quoted: set[str] = set()
    bare: dict[str, int] = {}
    for clause in clauses:
        pending: list[tuple[Term, bool]] = [(goal, True) for goal in clause.heads + clause.body]
        while pending:
            term, is_goal = pending.pop()
            if isinstance(term, Atom):
                joins_goals = is_goal and term.predicate in (",", ";", NOT, "not", "query", "evidence")
                pending += [(arg, joins_goals) for arg in term.args]
                if not (term.args or is_goal):
                    bare.setdefault(term.predicate, clause.line)
            elif isinstance(term, str) and not is_goal:
                quoted.add(term)
    for name in [name for name in bare if name in quoted][:5]:
        yield f"{Origin(file, bare[name])}: {name} and '{name}' are different constants; spell them alike"
