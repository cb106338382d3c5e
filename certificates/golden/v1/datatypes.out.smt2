(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-const l List)
(assert false)
(check-sat)
