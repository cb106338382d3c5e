; verified equivalent
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(assert (exists ((x Real)) (and (< a x) (<= c x) (< (* 2 x) b))))
(check-sat)
