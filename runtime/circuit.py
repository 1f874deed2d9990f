"""Compiles a program to a circuit that can be weighed again and again."""

from __future__ import annotations

from ontoprob.compiler.ir import Program
from ontoprob.runtime.circuit_encoding import flatten
from ontoprob.runtime.circuit_flat import FlatCircuit
from ontoprob.runtime.engine import Settings


def compile_circuit(program: Program, settings: Settings) -> FlatCircuit:
    return FlatCircuit(flatten(program), program.choices)
