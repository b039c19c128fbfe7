% A group in which every square is the unit is commutative.
fof(unit, axiom, ![X]: m(e,X) = X).
fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).
fof(square, axiom, ![X]: m(X,X) = e).
fof(commutative, conjecture, ![X,Y]: m(X,Y) = m(Y,X)).
