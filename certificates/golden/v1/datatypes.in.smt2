; verified equivalent, unsat
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-const l List)
(assert (not ((_ is nil) l)))
(assert (= l (tail l)))
(check-sat)
