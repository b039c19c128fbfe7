(set-logic LIA)
(assert (exists ((n Int)) (and (>= n 8)
  (forall ((x Int) (y Int)) (=> (and (>= x 0) (>= y 0)) (distinct n (+ (* 3 x) (* 5 y))))))))
(check-sat)
