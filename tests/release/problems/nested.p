% The premise of the second axiom is an instance of the first.
fof(all, axiom, ![X,Y]: p(X,Y)).
fof(rule, axiom, ![X]: ((![Y]: p(f(X),Y)) => ?[Z]: q(X,Z))).
fof(goal, conjecture, ?[Z]: q(a,Z)).
