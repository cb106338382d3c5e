; When does a 30-minute meeting that starts on the quarter hour fit between two times?
(set-logic LIA)
(declare-const from Int)
(declare-const until Int)
(assert (exists ((quarter Int)) (and (<= from (* 15 quarter)) (<= (+ (* 15 quarter) 30) until))))
(check-sat)
