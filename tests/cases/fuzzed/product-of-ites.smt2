; The ites make the product linear, with another value than the model gave it.
; expect: unsat
(set-logic ALL)
(declare-fun c1 () Int)
(assert (forall ((x11 Bool) (x12 Int) (x13 Int)) (=> (and (= x12 (* (ite (distinct c1 (+ c1 x12)) 0 1) x13)) (= x13 (ite x11 0 1))) false)))
(check-sat)
