% The network of Figure 1 in the BALC paper.

% x: built after 1986
0.7::x.

% y: renovated
0.1::y :- x.
0.7::y :- \+x.

% z: has lead pipes, which only an old building that was never renovated can
0.6::z :- \+x, \+y.

% w: the water is safe
0.3::w :- z.
0.9::w :- \+z.
