; A literal of a theory stands in a definition beside that of a division by 0.
(set-logic ALL)
(declare-fun c5 () (_ BitVec 1))
(assert (forall ((x10 Real)) (xor (<= (/ x10 0.0) 0.0) (= #b1 c5))))
(check-sat)
