#import "results.typ": number, outputs

Where the paper's text and its figures disagree, this project follows the figures. Each item says how it was confirmed here.

+ *The Poisson operator.* The wavenumbers need a factor $2 pi$, their upper half is $i - t$, and the zero mode, which the text leaves undefined, has the multiplier $1$. With these, the norm and the optimal errors agree with those of the authors' code to a relative #number("poisson-operator", "difference").

+ *Relative error.* The displayed definition mixes norms with squared norms. The figures show $norm(A - H) \/ norm(A - A^star) - 1$: with that, our values are from #number("poisson-readings", "least") to #number("poisson-readings", "most") times theirs, at the points that our trials decide.

+ *Which methods converge.* One sentence names RSVD1 among them where RSVD2 is meant. At the largest sketch, RSVD1's relative error is still #number("poisson-stagnate", "least") or more.

+ *The kernel figure's axis.* It is labelled as absolute error, but the values are divided by $norm(A)$, which is #number("kernel-norm", "norm"). After that division, our values are from #number("kernel-readings", "least") to #number("kernel-readings", "most") times theirs.

+ *The hard instance.* Its formula counts columns from 0 and rows from 1. Counting both from 0, the first column is $1$ in the even rows, the second is $10^8$ in the rows $2^l - 1$, and the optimal error is $sqrt(n \/ 2 - 1)$. On that matrix our errors are within #number("hard-reference", "distance") standard errors of those of the authors' code, at all #number("hard-reference", "settings") settings.

+ *The worked example.* The squared error $8 norm(X)^2$ needs $s_R >= 3k$, the rank of the top blocks, and not just $s_R >= k$. With $s_R >= 3k$ we measure #number("example-peeled", "mean") times $norm(X)^2$. Below that the error is random, with a median of #number("example-narrow", "median").

+ *RSVD peeling's left sketch.* Its width $s_L$ is never defined. It is the width of the bases, $min(s_R, "block size")$, and the leaf size for the diagonal. Its buckets are drawn afresh, and there are $t_L$ of them. The appendix compares RSVD1 and RSVD2, read so, with the authors' errors.

+ *The table of methods.* Its product counts are for one level. The products that we count for a level are from #number("parameters", "least") to #number("parameters", "most") times the table's orders.

+ *Observation 2.* The first block row of $A^top Psi$ is $A_11^top Psi_1 + A_21^top Psi_2$. The identity for the transpose subtracts $A_12^top Psi_2$ from it, so $A_12$ and $A_21$ must change places.

+ *The theorem on RSVD peeling (Theorem A.1) is false for large $n$.* At the sizes that can be run with its own constants it holds, with a measured mean of at most #number("main_full_RSVD", "ratio") of the bound. The main theorem, on generalized Nyström peeling, has none of the following faults.

  _The faulty step._ The proof takes $norm(E) <= norm(N)$, where $N$ stacks the residual blocks $A_(i j)$ that share a bucket. But $E$ is their _sum_, $sum_i Q_i^top A_(i j)$, and unlike Gaussian blocks the $Q_i$ have no random signs to make the cross terms vanish.

  _Proposition._ Take the hard instance of erratum 5, of order $n = 2^L$ and with $eta$ in place of $10^8$. Let $k = 1$, $m = n \/ 2 - 1$ and $t = t_L$. For any $s_R$ and $t_R$, the result $H$ of RSVD peeling has
  $ liminf_(eta -> oo) (EE norm(A - H)^2) / norm(A - A^star)^2 >= 1 + m / (t^2 + L). $

  _Proof._ Count from 0. Dropping the $m$ ones below the diagonal in column 0 leaves a HODLR(1) matrix, so $norm(A - A^star)^2 <= m$. Fix the sketches and let $eta$ grow. On each level $l < L$, the one block that meets column 0 has one entry $eta$, in column 1 and an odd row. All else that enters its sketches stays bounded, by induction over the levels, so almost surely its rank-1 approximation tends to one that is zero outside that row. On level $L$ the block is the entry in row 1. So in the limit the levels leave the $m$ ones alone, and put some values $c_1, dots, c_L$ into $L$ odd rows of column 0. That costs $m + sum c_l^2$.

  The leaves have size 1, and the first is estimated by summing column 0 of the residual over the rows in its bucket. Each other row is there with probability $1 \/ t$, independently of the $c_l$. Given those, that leaf's error has the mean $(m - sum c_l) \/ t$, and by Jensen's inequality its expected square is at least the square of that. With $S = sum c_l$ and the Cauchy–Schwarz inequality,
  $ sum c_l^2 + (m - S)^2 / t^2 >= S^2 / L + (m - S)^2 / t^2 >= m^2 / (t^2 + L). $
  Fatou's lemma carries the bound from the limit to the expectation. #h(1fr) $square$

  The theorem's conditions do not involve $n$. For fixed $beta < 1$ and $t$, the bound above grows like $2^L \/ L$, and passes the theorem's $(1 + beta)^(L + 1)$. For example, $beta$ = #number("rsvd-statement", "beta") admits $t$ = #number("rsvd-statement", "t"), and at $L$ = #number("rsvd-statement", "levels") the ratio is at least #number("rsvd-statement", "least") where the theorem promises #number("rsvd-statement", "stated"). That size cannot be run, but the proposition can with fewer buckets: in the figure below, the measured mean is never less than #number("rsvd-lower-bound", "closest") times the bound.

  _The repair._ Give each block of the left sketch an independent random sign, and undo it afterwards: `rsvd_peel(signs=True)`. The cross terms then have mean zero, which restores the faulty step in expectation. At $n$ = #number("rsvd-signs", "n") and $t$ = #number("rsvd-signs", "t") the squared error falls from #number("rsvd-signs", "without") to #number("rsvd-signs", "with") times the optimum. *The repaired bound is measured, not proved:* we have not carried the rest of the proof through.

  _The constant._ Such a proof would also need a larger $t$. The perturbation bound has the term $2 norm(E)$, and $(b + 2 norm(E))^2 <= 2 b^2 + 8 norm(E)^2$, where the proof has $2 norm(E)^2$. Its closing sum becomes $1/10 + (4 + 16)/100 + 2 sqrt(2 (4 + 16) \/ 100) approx #calc.round(0.1 + 0.2 + 2 * calc.sqrt(0.4), digits: 2)$, which exceeds $1$. Asking for $1 \/ t_L <= beta^2 \/ 400$ brings it back.

  #outputs("counterexample")

+ *The kernel figure's caption* blames a regression sketch that is too large. It is too small: from the smallest $beta$ to the largest, which narrows the sketch, GN1's error grows by a factor of #number("kernel-regression", "least") or more.

+ *Slips.* In the proof of the block lemma of Section 5.2, the bound on the expected $norm(M)^2$ drops its factor $1 \/ t_R$. That lemma, the theorem after it and Theorem A.1 each list "$s_R$, $t_L$, and $s_R$" as the sizes that their conditions constrain. These are $s_R$, $t_R$ and $s_L$, or $t_L$ in Theorem A.1.
