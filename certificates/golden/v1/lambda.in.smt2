; verified equivalent, unsat
(declare-const i Int)
(assert (< (select (lambda ((x Int)) (+ x 1)) i) i))
(check-sat)
