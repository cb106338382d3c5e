(set-logic LIA)
(declare-const y Int)
(assert (= (mod y 2) 0))
(check-sat)
