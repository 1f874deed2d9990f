"""Names for what a logic leaves out."""

from __future__ import annotations

from ontoprob.compiler.model import owl

_NAMES = {
    owl.And: "ObjectIntersectionOf",
    owl.Or: "ObjectUnionOf",
    owl.Not: "ObjectComplementOf",
    owl.Some: "ObjectSomeValuesFrom",
    owl.Only: "ObjectAllValuesFrom",
    owl.OneOf: "ObjectOneOf",
    owl.HasValue: "ObjectHasValue",
    owl.HasSelf: "ObjectHasSelf",
    owl.SubPropertyOf: "SubObjectPropertyOf",
    owl.EquivalentProperties: "EquivalentObjectProperties",
    owl.DisjointProperties: "DisjointObjectProperties",
    owl.InverseProperties: "InverseObjectProperties",
    owl.Domain: "ObjectPropertyDomain",
    owl.Range: "ObjectPropertyRange",
    owl.PropertyAssertion: "ObjectPropertyAssertion",
    owl.NegativePropertyAssertion: "NegativeObjectPropertyAssertion",
    owl.DataDomain: "DataPropertyDomain",
    owl.DataAssertion: "DataPropertyAssertion",
}
_QUANTIFIERS = {
    "some": "SomeValuesFrom",
    "only": "AllValuesFrom",
    "value": "HasValue",
    "min": "MinCardinality",
    "max": "MaxCardinality",
    "exactly": "ExactCardinality",
}


def construct_name(item: owl.Statement | owl.Concept) -> str:
    """The construct's name in functional syntax."""
    match item:
        case owl.Cardinality():
            return "Object" + _QUANTIFIERS[item.bound]
        case owl.DataRestriction():
            return "Data" + _QUANTIFIERS[item.quantifier]
        case owl.Characteristic():
            return f"{item.trait}ObjectProperty"
        case owl.OtherAxiom():
            return item.construct
    return _NAMES.get(type(item), type(item).__name__)
