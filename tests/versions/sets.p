fof(subset, axiom, ![A,B]: (subset(A,B) <=> ![X]: (in(X,A) => in(X,B)))).
fof(same, axiom, ![A,B]: (same(A,B) <=> (subset(A,B) & subset(B,A)))).
fof(union, axiom, ![X,A,B]: (in(X,union(A,B)) <=> (in(X,A) | in(X,B)))).
fof(meet, axiom, ![X,A,B]: (in(X,meet(A,B)) <=> (in(X,A) & in(X,B)))).
fof(minus, axiom, ![X,A,B]: (in(X,minus(A,B)) <=> (in(X,A) & ~in(X,B)))).
fof(power, axiom, ![X,A]: (in(X,power(A)) <=> subset(X,A))).
fof(empty, axiom, ![X]: ~in(X,empty)).
fof(single, axiom, ![X,Y]: (in(X,single(Y)) <=> X = Y)).
fof(goal, conjecture, ![A,B,C]: subset(minus(meet(A,B),C), union(C,meet(B,A)))).
