(declare-const i Int)
(assert false)
(check-sat)
