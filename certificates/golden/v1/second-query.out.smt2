(declare-fun p (Int) Bool)
(assert (p 2))
(assert (not (p 2)))
(check-sat)
