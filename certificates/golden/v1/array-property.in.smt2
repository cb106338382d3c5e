; verified equisatisfiable
(declare-const m (Array Int Int))
(declare-const k Int)
(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (select m i) (select m j)))))
(assert (< (select (store m k 0) (+ k 2)) (select m k)))
(check-sat)
