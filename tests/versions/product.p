fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).
fof(commutative, axiom, ![X,Y]: m(X,Y) = m(Y,X)).
fof(goal, conjecture, m(a,m(b,m(c,d))) = m(d,m(c,m(b,a)))).
