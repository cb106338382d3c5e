; verified equisatisfiable, query 2
(declare-fun p (Int) Bool)
(assert (forall ((x Int)) (p x)))
(push 1)
(assert (p 1))
(check-sat)
(pop 1)
(check-sat-assuming ((not (p 2))))
