% Two conjectures, over instances of one polymorphic axiom.
tff(id_type, type, id: !>[A: $tType]: (A > A)).
tff(id, axiom, ![A: $tType, X: A]: id(A,X) = X).
tff(on_numbers, conjecture, id($int,1) = 1).
tff(on_any, conjecture, ![B: $tType, Y: B]: id(B,id(B,Y)) = Y).
