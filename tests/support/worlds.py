"""The semantics of the rule IR by enumeration of worlds: slow, and plain enough to trust."""

from collections import defaultdict


def worlds(choices):
    """Yield (true outcomes, probability) for each world of positive probability."""
    owner = {atom: index for index, choice in enumerate(choices) for atom in choice.outcomes}
    ordered, seen = [], set()

    def visit(index):
        if index not in seen:
            seen.add(index)
            for row in choices[index].rows:
                for atom in row.body + row.negated:
                    if atom in owner:
                        visit(owner[atom])
            ordered.append(choices[index])

    for index in range(len(choices)):
        visit(index)

    def extend(depth, true, mass):
        if depth == len(ordered):
            yield true, mass
            return
        choice = ordered[depth]
        rows = [row for row in choice.rows if true.issuperset(row.body) and true.isdisjoint(row.negated)]
        assert len(rows) <= 1, f"the rows of {choice.outcomes} overlap"
        if rows:
            for atom, probability in zip(choice.outcomes, rows[0].probabilities, strict=True):
                if probability > 0:
                    yield from extend(depth + 1, true | {atom}, mass * probability)
        rest = rows[0].rest if rows else 1
        if rest > 0:
            yield from extend(depth + 1, true, mass * rest)

    return extend(0, frozenset(), 1.0)


def strata(rules):
    """Group the rules so that whatever a group negates is settled by the groups before it."""
    level = defaultdict(int)
    changed = True
    while changed:
        changed = False
        for rule in rules:
            needed = max([0, *(level[a] for a in rule.body), *(level[a] + 1 for a in rule.negated)])
            assert needed <= len(rules), "negation is not stratified"
            if needed > level[rule.head]:
                level[rule.head], changed = needed, True
    return [[r for r in rules if level[r.head] == n] for n in sorted(set(level.values()))]


def least_model(stratified, facts):
    model = set(facts)
    for rules in stratified:
        size = -1
        while size != len(model):
            size = len(model)
            for rule in rules:
                if model.issuperset(rule.body) and model.isdisjoint(rule.negated):
                    model.add(rule.head)
    return model


def probabilities(program):
    """The answer to each query, or None where its evidence is impossible."""
    stratified = strata(program.rules)
    joint, given = [0.0] * len(program.queries), [0.0] * len(program.queries)
    for facts, mass in worlds(program.choices):
        model = least_model(stratified, facts)
        for index, query in enumerate(program.queries):
            if query.evidence is None or query.evidence in model:
                given[index] += mass
                joint[index] += mass * (query.target in model)
    return [both / total if total else None for both, total in zip(joint, given, strict=True)]
