"""OWL in RDF: from any RDF syntax or a graph in memory to triples, and from triples to axioms."""
