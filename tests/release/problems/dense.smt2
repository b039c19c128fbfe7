(assert (exists ((x Real) (y Real)) (and (< x y) (forall ((z Real)) (or (<= z x) (<= y z))))))
(check-sat)
