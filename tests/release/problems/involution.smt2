; A function that undoes itself is injective (unsat), yet need not be the identity (sat).
(set-logic UF)
(declare-sort Card 0)
(declare-fun flip (Card) Card)
(declare-const a Card)
(declare-const b Card)
(assert (forall ((x Card)) (= (flip (flip x)) x)))
(assert (distinct a b))

(push 1)
(assert (= (flip a) (flip b)))
(check-sat)
(pop 1)

(assert (= (flip a) b))
(check-sat)
