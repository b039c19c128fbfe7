(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (and (<= 0 x) (<= x 2)) (< (f x) 5))))
(assert (< (f 0) (f 1)))
(check-sat)
