(set-logic UFLIA)
(declare-fun f (Int) Int)
(assert true)
(check-sat)
