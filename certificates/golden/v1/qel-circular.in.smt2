; verified equivalent
(set-logic UFLIA)
(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(assert (exists ((x Int) (y Int)) (and (= y (f x)) (= x (g y)) (= (f x) 6))))
(check-sat)
