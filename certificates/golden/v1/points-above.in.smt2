; verified equivalent
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(assert (exists ((x Real)) (and (< x a) (or (< b x) (> (* 2 x) c) (= x 0)))))
(check-sat)
