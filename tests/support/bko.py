"""BKO semantics by enumeration of inferences, and random knowledge bases to hold the logic to it.

The oracle knows nothing of draws or cuts. A state is (name, individuals, positive).
"""

import math
import random
from itertools import permutations, product
from typing import NamedTuple

from ontoprob.compiler.frontends.load import load_ontology
from ontoprob.compiler.logics.bko import BkoLogic
from ontoprob.compiler.model.source import QueryText, SourceText
from ontoprob.runtime.engine import Engine, Settings

SCHEMES = ("per-variable", "renormalized", "per-source")
ENGINE = Engine(Settings(method="exact", timeout=60))


def build(files, **options):
    """A logic over {path: text}. A lone text is the file kb.bko."""
    files = {"kb.bko": files} if isinstance(files, str) else files
    texts = [SourceText(path, text) for path, text in files.items()]
    ontology = load_ontology([text for text in texts if not text.path.endswith(".bko")])
    return BkoLogic(ontology, [text for text in texts if text.path.endswith(".bko")], ENGINE, **options)


def estimate(logic, query):
    return ENGINE.evaluate(logic.lower(QueryText(query)))[0]


def ask(logic, query):
    return estimate(logic, query).probability


def functional(*axioms):
    """An ontology in functional syntax whose Nth axiom is on line N + 1."""
    return "Prefix(:=<http://example.org/>) Ontology(\n" + "\n".join(axioms) + "\n)"


class Rule(NamedTuple):
    source: str | None
    head: tuple
    body: frozenset
    probability: float


def spell(states):
    def one(name, args, positive):
        name = name if positive else f"not {name}"
        return f"{args[0]} Type {name}" if len(args) == 1 else f"{args[0]} {name} {args[1]}"

    return ", ".join(one(*state) for state in sorted(states))


def conditional(heads, body):
    return f"P({spell(heads)} | {spell(body)})" if body else f"P({spell(heads)})"


class Base(NamedTuple):
    rules: list
    groups: list
    weights: dict
    fusion: str
    overlap: str
    individuals: str

    def logic(self):
        names = {(name, len(args)) for rule in self.rules for name, args, _ in [rule.head, *rule.body]}
        shared = [f"disjoint {', '.join(group)}" for group in self.groups]
        shared += [f"{'class' if arity == 1 else 'role'} {name}" for name, arity in sorted(names)]
        shared.append(f"individual {', '.join(self.individuals)}")
        files = {source: shared * (number == 0) for number, source in enumerate(self.weights)}
        for rule in self.rules:
            files[rule.source].append(f"{conditional([rule.head], rule.body)} = {rule.probability}")
        texts = {f"{source}.bko": "\n".join(lines) for source, lines in files.items()}
        return build(texts, fusion=self.fusion, weights=self.weights, overlap=self.overlap)

    def variable(self, state):
        return next((group for group in self.groups if state[0] in group), state[0]), state[1]

    def rival(self, one, other):
        if self.variable(one) != self.variable(other):
            return False
        return one[2] != other[2] if one[0] == other[0] else one[2] and other[2]

    def instances(self):
        found = {}
        for rule in self.rules:
            variables = sorted({arg for _, args, _ in rule.body for arg in args if arg[0] == "?"})
            for values in permutations(self.individuals, len(variables)):
                binding = dict(zip(variables, values, strict=True))
                head, *body = (
                    (name, tuple(binding.get(arg, arg) for arg in args), positive)
                    for name, args, positive in [rule.head, *rule.body]
                )
                found[Rule(rule.source, head, frozenset(body), rule.probability)] = None
        for group, who in product(self.groups, self.individuals):
            for one, other in permutations(group, 2):
                found[Rule(None, (other, (who,), False), frozenset([(one, (who,), True)]), 1)] = None
        return list(found)


def supported(rules, given):
    states = set(given)
    while new := {rule.head for rule in rules if rule.body <= states} - states:
        states |= new
    return states


class Oracle:
    """Takes at most one anchor, so that what counts as one is plain."""

    def __init__(self, base, evidence):
        self.base, self.evidence = base, list(evidence)
        rules = base.instances()
        self.anchors = set(evidence) - supported(rules, ())
        states = supported(rules, self.anchors)
        self.grounded = [rule for rule in rules if rule.body <= states]

    def inferences(self, targets):
        """The minimal inferences that hold the targets and the evidence, as sets of rules."""
        found, pending = set(), [({}, [*targets, *self.evidence])]
        while pending:
            chosen, goals = pending.pop()
            goals = [goal for goal in goals if goal not in chosen and goal not in self.anchors]
            if goals:
                options = [rule for rule in self.grounded if rule.head == goals[0]]
                grown = [({**chosen, goals[0]: rule}, [*goals, *rule.body]) for rule in options]
                pending += [each for each in grown if self.mass(each[0].values()) > 0]
            elif supported(list(chosen.values()), self.anchors) >= set(chosen):
                found.add(frozenset(chosen.values()))
        return list(found)

    def mass(self, rules):
        """The product of the rules and their source nodes, or 0 if they are incompatible."""
        base, states = self.base, {rule.head for rule in rules} | self.anchors
        if any(base.rival(one, other) for one in states for other in states):
            return 0
        where = (lambda rule: rule.source) if base.fusion == "per-source" else lambda r: base.variable(r.head)
        nodes = {(where(rule), rule.source) for rule in rules if rule.source}
        if len({node for node, _ in nodes}) < len(nodes):
            return 0
        return math.prod(rule.probability for rule in rules) * math.prod(self.share(*node) for node in nodes)

    def share(self, node, source):
        base, among = self.base, self.base.weights
        if base.fusion == "renormalized":
            among = {
                rule.source for rule in self.grounded if rule.source and base.variable(rule.head) == node
            }
        return base.weights[source] / sum(base.weights[name] for name in among)

    def total(self, targets):
        """Inclusion and exclusion. In a valid BKB the inferences are incompatible, and this is their sum."""
        terms = {}
        for inference in self.inferences(targets):
            for rules, sign in [(frozenset(), -1), *terms.items()]:
                if sign and self.mass(rules | inference):
                    terms[rules | inference] = terms.get(rules | inference, 0) - sign
        return sum(sign * self.mass(rules) for rules, sign in terms.items())

    def probability(self, targets):
        given = self.total([]) if self.evidence else 1
        return self.total(targets) / given if given > 1e-15 else None


def random_base(seed):
    """In turn: tables that may be cyclic, a fused hierarchy, and role rules that overlap."""
    rng = random.Random(seed)
    weights = {f"s{n}": rng.randint(1, 3) for n in range(rng.randint(1, 3))}
    kind, fusion = seed % 3, SCHEMES[seed // 3 % 3]
    rules, groups = [_tables, _hierarchy, _roles][kind](rng, list(weights), fusion)
    overlap = "noisy-or" if kind == 2 else "error"
    return Base(rules, groups, weights, fusion, overlap, "abc" if kind == 2 else "a")


def random_queries(base, seed, count):
    """(targets, evidence) with at most one anchor, mostly about states that have support."""
    rng, rules = random.Random(seed), base.instances()
    states = sorted({state for rule in rules for state in [rule.head, *rule.body]})
    for _ in range(count if states else 0):
        evidence = rng.sample(states, rng.choice((0, 1, 1)))
        likely = sorted(supported(rules, evidence)) or states
        known = sorted(supported(rules, ()))
        if known and rng.random() < 0.3:
            evidence = list({*evidence, rng.choice(known)})
        yield rng.sample(likely, min(len(likely), rng.choice((1, 1, 2)))), sorted(evidence)


def _tables(rng, sources, fusion):
    """Each state has rules under the states of one parent, and rival states may have different parents."""
    names = [("A0", "A1", "A2"), ("B0", "B1"), ("C",), ("D",)]
    states = [
        [(n, True) for n in group] if group[1:] else [(group[0], True), (group[0], False)] for group in names
    ]
    rules = []
    for source, own in product(sources, states):
        who = rng.choice(("a", "?x"))
        room = 20 // len(own) // (len(sources) if fusion == "per-source" else 1)
        parent = None
        for name, positive in own if rng.random() < 0.8 else ():
            if rng.random() < 0.6:
                parent = rng.choice([None, *(other for other in states if other is not own)])
            bodies = [frozenset([(n, (who,), sign)]) for n, sign in parent] if parent else [frozenset()]
            for body in bodies:
                if rng.random() < 0.85:
                    head = name, (who if body else "a",), positive
                    rules.append(Rule(source, head, body, rng.randint(0, room) / 20))
    return rules, names[:2]


def _hierarchy(rng, sources, fusion):
    classes = [(name, ("?x",), True) for name in "ABCDEF"]
    rules = [Rule(rng.choice(sources), ("A", ("a",), True), frozenset(), 0.5)] * rng.randint(0, 1)
    for _ in range(10):
        head, *body = rng.sample(classes, rng.choice((2, 2, 2, 3)))
        rules.append(Rule(rng.choice(sources), head, frozenset(body), 1))
    return rules, []


def _roles(rng, sources, fusion):
    def link(name, subject, filler, positive=True):
        return name, (subject, filler), positive

    def member(name, who, positive=True):
        return name, (who,), positive

    shapes = [(link("r", rng.choice("abc"), rng.choice("abc")), []) for _ in range(3)]
    shapes += [(member("A", rng.choice("abc")), []), (link("r", "a", "b", False), [])]
    shapes += rng.sample(
        [
            (link("r", "?x", "?y"), [link("r", "?y", "?x")]),
            (link("s", "?x", "?z"), [link("r", "?x", "?y"), link("r", "?y", "?z")]),
            (link("s", "?x", "?x"), [member("A", "?x")]),
            (link("s", "?x", "b"), [member("B", "?x")]),
            (member("B", "?x"), [link("r", "?x", "?y"), member("A", "?y")]),
            (member("B", "?x"), [link("r", "?x", "?y"), link("r", "?x", "?z")]),
            (member("B", "?x", False), [link("r", "?x", "?y", False)]),
            (member("B", "?x"), [member("A", "?x")]),
            (member("A", "?y"), [link("s", "?x", "?y")]),
        ],
        4,
    )
    chances = (0.05, 0.1, 0.15)
    return [
        Rule(rng.choice(sources), head, frozenset(body), rng.choice(chances)) for head, body in shapes
    ], []
