; The largest postage that stamps of 4 and 7 cents can't make.
(set-logic LIA)
(declare-const postage Int)
(define-fun payable ((p Int)) Bool
  (exists ((a Int) (b Int)) (and (>= a 0) (>= b 0) (= p (+ (* 4 a) (* 7 b))))))
(assert (not (payable postage)))
(assert (forall ((p Int)) (=> (> p postage) (payable p))))
(check-sat)
(get-value (postage))
