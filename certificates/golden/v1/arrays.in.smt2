; verified equivalent, unsat
(declare-const m (Array Int Int))
(declare-const i Int)
(declare-const j Int)
(assert (or (distinct m (store m i (select m i)))
            (and (= m ((as const (Array Int Int)) 0)) (< 0 (select m j)))))
(check-sat)
