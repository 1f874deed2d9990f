"""All that a program may call without defining it. Nothing here reaches outside the program."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator

from ontoprob.compiler.errors import InputError, LimitError, Origin
from ontoprob.compiler.frontends.problog.arithmetic import evaluate, number
from ontoprob.compiler.frontends.problog.syntax import NOT, as_goal, is_float
from ontoprob.compiler.ir import Atom
from ontoprob.compiler.model.network import nearest

MAX_COMPUTED = 100_000
"""Distinct numbers from `is` and `between`. Counting without end is the usual way not to terminate."""

CONTROL = {
    (",", 2),
    (";", 2),
    (NOT, 1),
    ("true", 0),
    ("fail", 0),
    ("false", 0),
    ("once", 1),
    ("=", 2),
    ("\\=", 2),
}
CONTROL |= {("call", arity) for arity in range(1, 10)}

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}
_TESTS: dict[tuple[str, int], Callable[..., bool]] = {
    ("==", 2): operator.eq,
    ("\\==", 2): operator.ne,
    ("integer", 1): lambda term: isinstance(term, int),
    ("float", 1): is_float,
    ("number", 1): lambda term: isinstance(term, int) or is_float(term),
    ("atom", 1): lambda term: (goal := as_goal(term)) is not None and not goal.args,
    ("compound", 1): lambda term: isinstance(term, Atom) and bool(term.args),
}

INPUTS: dict[tuple[str, int], slice] = {
    **{signature: slice(None) for signature in (*_TESTS, *((name, 2) for name in _COMPARISONS))},
    ("is", 2): slice(1, 2),
    ("between", 3): slice(0, 2),
}
"""For each built-in that computes, the arguments that must be ground."""

LIBRARY = """
length([], 0).
length([_|Rest], N) :- length(Rest, M), N is M + 1.
forall(Case, Goal) :- \\+ (Case, \\+ Goal).
member(X, [X|_]).
member(X, [_|Rest]) :- member(X, Rest).
append([], Back, Back).
append([X|Front], Back, [X|Whole]) :- append(Front, Back, Whole).
select(X, [X|Rest], Rest).
select(X, [Y|Rest], [Y|Others]) :- select(X, Rest, Others).
"""
"""For programs that do not define these themselves."""

OUTSIDE = frozenset(
    {"consult", "use_module", "ensure_loaded", "include", "load_external", "call_external", "."}
)
"""ProbLog's ways to load files. They would be refused as undefined; this only gives a better message."""


def solutions(goal: Atom, origin: Origin) -> Iterator[Atom]:
    """The true instances of a goal whose inputs are ground."""
    name, args = goal
    if name == "is":
        yield Atom(name, (number(evaluate(args[1], origin)), args[1]))
    elif name == "between":
        low, high = args[:2]
        if not (isinstance(low, int) and isinstance(high, int)):
            raise InputError("between takes two integers first", origin)
        if isinstance(args[2], int):
            low, high = max(low, args[2]), min(high, args[2])
        if high - low > MAX_COMPUTED:
            raise LimitError(f"between runs over more than {MAX_COMPUTED:,} numbers; narrow it", origin)
        yield from (Atom(name, (*args[:2], value)) for value in range(low, high + 1))
    elif name in _COMPARISONS:
        if _COMPARISONS[name](evaluate(args[0], origin), evaluate(args[1], origin)):
            yield goal
    elif _TESTS[name, len(args)](*args):
        yield goal


def is_built_in(atom: Atom) -> bool:
    signature = atom.predicate, len(atom.args)
    return signature in CONTROL or signature in INPUTS


def undefined(goal: Atom, known: Iterable[tuple[str, int]], origin: Origin) -> InputError:
    name = f"{goal.predicate}/{len(goal.args)}"
    if goal.predicate in OUTSIDE:
        return InputError(f"a program may not load files or code, as {name} would; remove it", origin)
    hint = nearest(name, (f"{predicate}/{arity}" for predicate, arity in known))
    return InputError(
        f"{name} has no clause{hint}, and is not among the built-ins that `run` has; "
        "define it, or answer this program with problog",
        origin,
    )
