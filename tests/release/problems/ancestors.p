% A theorem: a grandparent is an ancestor.
fof(parents_are_ancestors, axiom, ![X, Y]: (parent(X, Y) => ancestor(X, Y))).
fof(transitive, axiom, ![X, Y, Z]: ((ancestor(X, Y) & ancestor(Y, Z)) => ancestor(X, Z))).
fof(family, axiom, parent(ada, ben) & parent(ben, cleo)).
fof(goal, conjecture, ancestor(ada, cleo)).
