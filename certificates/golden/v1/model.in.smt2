; verified equisatisfiable, sat
(declare-sort U 0)
(declare-fun f (U) Int)
(declare-const u U)
(declare-const v U)
(declare-const m (Array Int Int))
(assert (< (f u) (f v) (select m 2)))
(assert (= (div (f u) 0) 4))
(check-sat)
