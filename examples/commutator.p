% In a group where every cube is the unit, a commutator commutes with its second argument.
fof(assoc, axiom, ![X,Y,Z]: mult(mult(X,Y),Z) = mult(X,mult(Y,Z))).
fof(lid, axiom, ![X]: mult(e,X) = X).
fof(linv, axiom, ![X]: mult(inv(X),X) = e).
fof(cube, axiom, ![X]: mult(X,mult(X,X)) = e).
fof(c, axiom, ![X,Y]: c(X,Y) = mult(X,mult(Y,mult(inv(X),inv(Y))))).
fof(g, conjecture, ![X,Y]: c(c(X,Y),Y) = e).
