; verified equisatisfiable, sat
(set-logic LIA)
(declare-const y Int)
(assert (exists ((x Int)) (= (* 2 x) y)))
(check-sat)
