"""The classes that could be unsatisfiable, found in one pass over the ontology.

A class needs a closer look only if its module has an axiom that can clash: one that fails when every
class and property is read as everything. Reachability between names bounds all the modules at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from ontoprob.compiler.graphs import components
from ontoprob.compiler.logics.dl.locality import Locality
from ontoprob.compiler.logics.dl.modules import Modules
from ontoprob.compiler.model import owl

_ALWAYS = ""
"""Stands for a name that is in every signature."""


def suspects(statements: Sequence[owl.Statement], modules: Modules, classes: Sequence[str]) -> list[str]:
    """Those of the classes, in order, that are not plainly satisfiable in every consistent world."""
    harmless = Locality((), {}, top=True).local
    clashing = {number for number, statement in enumerate(statements) if harmless(statement) is None}
    if not clashing:
        return []
    mentions = defaultdict(list)
    for number in range(len(statements)):
        for name in modules.names(number):
            mentions[name].append(number)
    watch = Locality((), mentions, top=False).local
    brings: defaultdict[str, list[str]] = defaultdict(list)
    clashes_on = defaultdict(list)
    for number, statement in enumerate(statements):
        triggers = watch(statement)
        for name in (_ALWAYS,) if triggers is None else triggers:
            # Whoever has a clashing axiom is a suspect already, whatever else that would bring.
            if number in clashing:
                clashes_on[name].append(statement)
            else:
                brings[name] += modules.names(number)

    watched = list(dict.fromkeys([_ALWAYS, *(name for n in sorted(clashing) for name in modules.names(n))]))
    reach = {name: 1 << position for position, name in enumerate(watched)}
    for component in components([_ALWAYS, *classes], lambda name: brings.get(name, ())):
        mask = 0
        for name in component:
            for other in (name, *brings.get(name, ())):
                mask |= reach.get(other, 0)
        reach.update(dict.fromkeys(component, mask))

    @cache
    def can_clash(mask: int) -> bool:
        signature = set()
        while mask:
            signature.add(watched[mask.bit_length() - 1])
            mask ^= 1 << (mask.bit_length() - 1)
        local = Locality(signature, {}, top=False).local
        return any(local(statement) is None for name in signature for statement in clashes_on.get(name, ()))

    return [name for name in classes if can_clash(reach[name] | reach[_ALWAYS])]
