% The network of the BALC paper, bent so that it gives the last row of the paper's Table 1 as printed.
0.7::x.

0.1::y :- x.
0.7::y :- \+x.

0.6::z :- \+x, \+y.
0.0::z :- \+x, y.
0.0::z :- x.

0.3::w :- z.
0.9::w :- \+z, x.
0.9::w :- \+z, \+x, y.
% The paper's text has 0.9 here too.
0.3::w :- \+z, \+x, \+y.
