% The network of Figure 1: a clause for each row of a table.
0.7::x0.

0.8::x1 :- x0.
0.0::x1 :- \+x0.

0.6::x2 :- x0, x1.
0.1::x2 :- x0, \+x1.
0.5::x2 :- \+x0, x1.
0.9::x2 :- \+x0, \+x1.

0.4::x3 :- x1.
0.9::x3 :- \+x1.

0.1::x4 :- x3.
0.8::x4 :- \+x3.

0.0::x5 :- x2.
1.0::x5 :- \+x2.

0.8::x6 :- x4, x5.
0.7::x6 :- x4, \+x5.
0.2::x6 :- \+x4, x5.
0.0::x6 :- \+x4, \+x5.

0.1::x7 :- x3, x6.
0.2::x7 :- x3, \+x6.
0.2::x7 :- \+x3, x6.
% The figure prints 9 for this row.
0.9::x7 :- \+x3, \+x6.
