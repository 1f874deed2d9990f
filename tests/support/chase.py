"""An oracle for Horn ontologies that shares nothing with completion: it builds a model, element by element.

No element stands for another, so inverse roles and ranges need no care. The tree is cut at a depth, so
what it finds does follow, and a deeper tree may find more.
"""

from collections import defaultdict

from ontoprob.compiler.model import owl

DEPTH = 5


class Model:
    def __init__(self, statements, individuals, depth=DEPTH):
        self.limit = depth
        self.depth = dict.fromkeys(individuals, 0)
        self.classes = defaultdict(set)
        self.edges = defaultdict(set)
        self.duties = {}
        self.size = 0
        self.clash = False
        size = -1
        while size != self.size and not self.clash:
            size = self.size
            for statement in statements:
                self.apply(statement)
            for element, concept in list(self.duties):
                if isinstance(concept, owl.Not) and self.holds(element, concept.operand):
                    self.clash = True
            if size == self.size:
                self.grow()

    def targets(self, role, element):
        return self.edges[role, element]

    def holds(self, element, concept):
        match concept:
            case str():
                return concept == owl.THING or concept in self.classes[element]
            case owl.And(operands):
                return all(self.holds(element, part) for part in operands)
            case owl.Or(operands):
                return any(self.holds(element, part) for part in operands)
            case owl.Some(role, filler):
                return any(self.holds(other, filler) for other in self.targets(role, element))
        return (element, concept) in self.duties

    def tell(self, element, concept):
        if isinstance(concept, owl.And):
            for part in concept.operands:
                self.tell(element, part)
        elif not isinstance(concept, str):
            self.size += (element, concept) not in self.duties
            self.duties.setdefault((element, concept), False)
        elif not self.holds(element, concept):
            self.clash |= concept == owl.NOTHING
            self.classes[element].add(concept)
            self.size += 1

    def link(self, role, source, target):
        if target not in self.targets(role, source):
            self.edges[role, source].add(target)
            self.edges[owl.Inverse(role) if isinstance(role, str) else role.property, target].add(source)
            self.size += 1

    def grow(self):
        for (element, concept), served in list(self.duties.items()):
            wanted = isinstance(concept, owl.Some) and not served and self.depth[element] < self.limit
            if wanted and not self.holds(element, concept):
                self.duties[element, concept] = True
                fresh = len(self.depth)
                self.depth[fresh] = self.depth[element] + 1
                self.link(concept.role, element, fresh)
                self.tell(fresh, concept.filler)

    def include(self, sub, sup):
        for element in self.depth:
            if self.holds(element, sub):
                self.tell(element, sup)

    def compose(self, chain, sup):
        for element in self.depth:
            ends = {element}
            for role in chain:
                ends = {target for end in ends for target in self.targets(role, end)}
            for end in ends:
                self.link(sup, element, end)

    def apply(self, statement):
        match statement:
            case owl.SubClassOf(sub, sup):
                self.include(sub, sup)
            case owl.EquivalentClasses(operands):
                for index, operand in enumerate(operands):
                    self.include(operands[index - 1], operand)
            case owl.DisjointClasses(operands):
                self.clash |= any(sum(self.holds(e, part) for part in operands) > 1 for e in self.depth)
            case owl.Domain(role, concept):
                self.include(owl.Some(role, owl.THING), concept)
            case owl.Range(role, concept):
                self.include(owl.Some(owl.Inverse(role), owl.THING), concept)
            case owl.ClassAssertion(concept, individual):
                self.tell(individual, concept)
            case owl.PropertyAssertion(role, subject, target):
                self.link(role, subject, target)
            case _:
                for chain, sup in _role_inclusions(statement):
                    self.compose(chain, sup)


def _role_inclusions(statement):
    match statement:
        case owl.SubPropertyOf(chain, sup):
            return [(chain, sup)]
        case owl.EquivalentProperties((first, second)):
            return [((first,), second), ((second,), first)]
        case owl.InverseProperties(first, second):
            return [((owl.Inverse(first),), second), ((owl.Inverse(second),), first)]
        case owl.Characteristic(trait, role):
            return [
                (
                    {"Transitive": (role, role), "Reflexive": (), "Symmetric": (owl.Inverse(role),)}[trait],
                    role,
                )
            ]
    raise ValueError(statement)


def entails(statements, goal, depth=DEPTH):
    """The goal None stands for inconsistency."""
    named = [
        name
        for item in (*statements, goal)
        if item
        for kind, name in owl.entities(item)
        if kind == "individual"
    ]
    if isinstance(goal, owl.SubClassOf):
        statements = [*statements, owl.ClassAssertion(goal.sub, "any")]
    model = Model(statements, [*named, "any"], depth)
    match goal:
        case owl.SubClassOf(_, sup):
            return model.clash or model.holds("any", sup)
        case owl.ClassAssertion(concept, individual):
            return model.clash or model.holds(individual, concept)
        case owl.PropertyAssertion(role, subject, target):
            return model.clash or target in model.targets(role, subject)
    return model.clash
