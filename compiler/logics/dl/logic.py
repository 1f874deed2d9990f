"""The logic as the application sees it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ontoprob.compiler.circuit import CircuitCompiler
from ontoprob.compiler.errors import InputError
from ontoprob.compiler.evaluator import Evaluator
from ontoprob.compiler.frontends.queries.dl import DlQuery, Setting, parse_query
from ontoprob.compiler.ir import Listing, Program
from ontoprob.compiler.logics.calculus import Calculus
from ontoprob.compiler.logics.dl.guards import Guards
from ontoprob.compiler.logics.dl.lowering import Lowering, Mode, Semantics
from ontoprob.compiler.logics.dl.reasoner import Reasoner
from ontoprob.compiler.model import owl
from ontoprob.compiler.model.network import Network
from ontoprob.compiler.model.ontology import Axiom, Ontology
from ontoprob.compiler.model.source import QueryText
from ontoprob.compiler.model.vocabulary import Vocabulary
from ontoprob.compiler.reports import Account, Graph, Report


class DescriptionLogic:
    """Each goal's module goes to the first of the calculi that accepts it.

    `compile_circuit` and `sampler`, an evaluator that always samples, give `explain` its influences.
    """

    def __init__(
        self,
        ontology: Ontology,
        network: Network | None,
        evaluator: Evaluator,
        calculi: Sequence[Calculus],
        *,
        trust: Mapping[str, float],
        inconsistency: Mode,
        strict: bool,
        timeout: float,
        compile_circuit: CircuitCompiler | None = None,
        sampler: Evaluator | None = None,
    ) -> None:
        self.ontology = ontology
        self.evaluator = evaluator
        self.compile_circuit = compile_circuit
        self.sampler = sampler
        self.strict = strict
        self.guards = Guards(ontology, network, trust)
        self.reasoner = Reasoner(ontology, self.guards, calculi, timeout)
        self.semantics = Semantics(self.reasoner, inconsistency, evaluator)
        unsupported = defaultdict(list)
        for number, constructs in self.reasoner.lost.items():
            for construct in constructs:
                unsupported[construct].append(ontology.axioms[number])
        self.unsupported: dict[str, list[Axiom]] = dict(unsupported)
        """By construct, the axioms that are weakened or left out."""

    @property
    def vocabulary(self) -> Vocabulary:
        return self.ontology.vocabulary

    @property
    def warnings(self) -> Sequence[str]:
        found = []
        for construct, axioms in self.unsupported.items():
            which = "1 axiom is" if len(axioms) == 1 else f"{len(axioms):,} axioms, from this one on, are"
            found.append(f"{axioms[0].origin}: {construct} is not supported; {which} weakened or left out")
        if not self.guards.uncertain:
            found.append(
                "no axiom is uncertain, so every entailment has probability 0 or 1; annotate axioms with "
                "`probability`, name your own property with --annotation, or use --trust"
            )
        return found

    def parse(self, query: QueryText) -> DlQuery:
        self._refuse_unsupported()
        parsed = parse_query(query, self.vocabulary)
        for claim, context in (*parsed.targets, *parsed.evidence):
            for setting in (claim, *context):
                if isinstance(setting, Setting):
                    self._check_setting(setting, query)
        return parsed

    def validate(self, query: QueryText) -> None:
        self.parse(query)

    def lower(self, query: QueryText) -> Program:
        lowering = Lowering(self.semantics, self.parse(query), query.text)
        return self.reasoner.program(lowering.all_rules(), [lowering.query])

    def listing(self, queries: Sequence[QueryText]) -> Listing:
        from ontoprob.compiler.logics.dl.listing import listing

        return listing(self.semantics, [(self.parse(query), query.text) for query in queries])

    def classes(self) -> Sequence[str]:
        """The named classes, in the order in which `subsumptions` takes them as subclasses."""
        return [name for name in self.vocabulary.entities["class"] if name not in (owl.THING, owl.NOTHING)]

    def subsumptions(self) -> Iterator[tuple[list[tuple[str, str]], Program]]:
        """Batches of (sub, sup), each with a program that has a query for each pair.

        Every pair of distinct classes with a positive probability is there, and owl:Nothing counts as a
        superclass. So may be a pair whose contexts turn out to exclude each other.
        """
        from ontoprob.compiler.logics.dl.classify import Classification

        self._refuse_unsupported()
        return Classification(self.semantics, self.classes()).batches()

    def check(self, queries: Sequence[QueryText]) -> Report:
        from ontoprob.compiler.logics.dl.check import check

        return check(self)

    def explain(self, query: QueryText, top: int) -> Account:
        from ontoprob.compiler.logics.dl.explain import explain

        return explain(self, query, top)

    def graph(self, queries: Sequence[QueryText]) -> Graph:
        from ontoprob.compiler.logics.dl.picture import picture

        if queries:
            return picture(choice for query in queries for choice in self.lower(query).choices)
        if network := self.guards.network:
            return picture(map(network.choice, network.variables))
        guards = map(self.guards.of, range(len(self.ontology.axioms)))
        return picture(self.guards.support(filter(None, guards)).coins)

    def network(self) -> Network:
        if self.guards.network is None:
            raise InputError("there is no Bayesian network to write; give one with --network FILE")
        return self.guards.network

    def _refuse_unsupported(self) -> None:
        if self.strict and self.unsupported:
            listed = ", ".join(
                f"{construct} ({len(axioms):,})" for construct, axioms in self.unsupported.items()
            )
            raise InputError(
                f"--strict refuses axioms that are not supported in full: {listed}; "
                "`ontoprob check` lists them, and without --strict they are weakened or left out",
                next(iter(self.unsupported.values()))[0].origin,
            )

    def _check_setting(self, setting: Setting, query: QueryText) -> None:
        try:
            self.guards.literal(*setting)
        except InputError as error:
            name, message = setting.literal.variable, error.message
            if self.vocabulary.candidates(name, "class"):
                forms = "C SubClassOf D, a Type C or satisfiable C"
                message = f"{name} is a class, not a context variable; write {forms}"
            elif name in ("consistent", "inconsistent"):
                message = (
                    "`inconsistent` cannot be negated; ask for `satisfiable owl:Thing`, "
                    "or use --inconsistency condition"
                )
            raise query.error(message, setting.origin.column) from None
