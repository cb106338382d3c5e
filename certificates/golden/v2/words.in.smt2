; sat, unsat core 1 2, unsat core 1 2, unsat core 1 2
(declare-const a (_ BitVec 3))
(declare-const b (_ BitVec 3))
(assert (bvult a b))
(check-sat-assuming ((= (bvsdiv b a) #b110)))
(check-sat-assuming ((= (bvurem a b) (bvnot a))))
(check-sat-assuming ((= (bvadd a b) (bvmul #b010 a))))
(check-sat-assuming ((> (bv2nat a) 6)))
