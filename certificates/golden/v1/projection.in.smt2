; verified projection
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(assert (< b (* 2 a) c))
(check-sat)
