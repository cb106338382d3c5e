; verified equivalent
(set-logic LIA)
(declare-const y Int)
(declare-const z Int)
(assert (exists ((x Int)) (not (=> (and (< (- x 6) (- z x)) (= (mod (+ (* 5 x) 1) 4) 0)) (< (* 3 x) y)))))
(check-sat)
