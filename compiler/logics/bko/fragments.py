"""All the inputs as one set of weighted fragments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ontoprob.compiler.errors import InputError, Origin
from ontoprob.compiler.frontends.bko import read_bko
from ontoprob.compiler.logics.bko.axioms import add_axiom
from ontoprob.compiler.model.bko import ANYTHING, Bko, Fragment, Fusion, Omission
from ontoprob.compiler.model.ontology import Ontology
from ontoprob.compiler.model.source import SourceText
from ontoprob.compiler.reports import Finding

_IMPORT = "Import"


def gather(
    ontology: Ontology,
    files: Sequence[SourceText],
    fusion: Fusion | None,
    weights: Mapping[str, float],
    noisy_or: bool,
) -> Bko:
    """The options prevail over what the files say."""
    bko = read_bko(files, ontology.vocabulary)
    bko.fusion = fusion or bko.fusion or "per-variable"
    by_name: dict[str, Fragment] = {}
    for fragment in [*_from_ontology(ontology), *bko.fragments]:
        first = by_name.setdefault(fragment.name, fragment)
        first.noisy_or |= noisy_or
        if first is not fragment:
            _absorb(first, fragment)
            bko.warnings.append(
                f"two inputs have the source name {first.name}, so they are one fragment; "
                "rename one to fuse them as two"
            )
    for name, weight in weights.items():
        if name not in by_name:
            raise InputError(f"--weight names no source: {name}; the sources are {', '.join(by_name)}")
        by_name[name].weight = weight
    bko.fragments = list(by_name.values())
    for number, rule in enumerate((rule for fragment in bko.fragments for rule in fragment.rules), 1):
        rule.number = number
    return bko


def unsupported(bko: Bko, fault: bool) -> Iterator[Finding]:
    """One finding per construct that has no rule form."""
    places: dict[str, list[Origin]] = {}
    for fragment in bko.fragments:
        for omission in fragment.omissions:
            places.setdefault(omission.construct, []).append(omission.origin)
    for construct, origins in places.items():
        if construct != _IMPORT:
            distinct = list(dict.fromkeys(origins))
            count = "1 use" if len(origins) == 1 else f"{len(origins):,} uses"
            message = f"{construct} has no rule form where it stands: {count} left out"
            yield Finding("unsupported", message, tuple(distinct[:3]), fault)


def _from_ontology(ontology: Ontology) -> list[Fragment]:
    fragments = {name: Fragment(name, classical=True) for name in ontology.sources}
    for axiom in ontology.axioms:
        if axiom.source not in fragments:
            fragments[axiom.source] = Fragment(axiom.source, classical=True)
        add_axiom(axiom, fragments[axiom.source])
    found = list(fragments.values())
    # The readers have warned of these already.
    for iri in ontology.ignored_imports:
        found[0].omissions.append(Omission(_IMPORT, (ANYTHING,), (), Origin(iri)))
    return found


def _absorb(fragment: Fragment, other: Fragment) -> None:
    fragment.rules += other.rules
    fragment.groups += other.groups
    fragment.omissions += other.omissions
    fragment.noisy_or |= other.noisy_or
    fragment.classical |= other.classical
    if other.weight != 1:
        fragment.weight = other.weight
