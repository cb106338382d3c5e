; verified equivalent, sat
(set-logic UFLIA)
(declare-fun f (Int) Int)
(assert (exists ((x Int) (y Int)) (and (= (f x) (f y)) (= x y))))
(check-sat)
