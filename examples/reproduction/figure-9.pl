% The network of the BayesOWL paper with the tables of its Figure 9, as printed.
0.92752::animal.
0.95677::male :- animal.
0.95469::female :- animal.
0.18773::human :- animal.
0.47049::man :- male, human.
0.51433::woman :- female, human.

% The four L-nodes are true where no relation is broken.
broken :- male, female.
broken :- human, male, \+man.
broken :- human, female, \+woman.
broken :- human, \+man, \+woman.
evidence(broken, false).

% The intersection and the union of Female and the description "not Male and Animal".
description :- animal, \+male.
both :- female, description.
either :- female.
either :- description.

query(both).
query(either).
