#import "results.typ": measured

Where the paper's text and its figures disagree, this project follows the figures. Each item says how it was confirmed here.

+ *The Poisson operator.* The wavenumbers need a factor $2 pi$, their upper half is $i - t$, and the zero mode, which the text leaves undefined, has the multiplier $1$. With these, the norm and the optimal errors agree with those of the authors' code (#measured("poisson-operator")).

+ *Relative error.* The displayed definition mixes norms with squared norms. The figures show $norm(A - H) \/ norm(A - A^star) - 1$: with that, our values over theirs are #measured("poisson-readings").

+ *Which methods converge.* One sentence names RSVD1 among them where RSVD2 is meant. RSVD1's relative error stays at #measured("poisson-stagnate").

+ *The kernel figure's axis.* It is labelled as absolute error, but the values are divided by $norm(A)$, which is #measured("kernel-norm"). After that division, our values over theirs are #measured("kernel-readings").

+ *The hard instance.* Its formula counts columns from 0 and rows from 1. Counting both from 0, the first column is $1$ in the even rows, the second is $10^8$ in the rows $2^l - 1$, and the optimal error is $sqrt(n \/ 2 - 1)$. On that matrix our errors differ from those of the authors' code by this many standard errors: #measured("hard-reference").

+ *The worked example.* The squared error $8 norm(X)^2$ needs $s_R >= 3k$, the rank of the top blocks, and not just $s_R >= k$. With $s_R >= 3k$ we measure #measured("example-peeled")\; below that, #measured("example-narrow").

+ *RSVD peeling's left sketch.* Its width $s_L$ is never defined. It is the width of the bases, $min(s_R, "block size")$, and the leaf size for the diagonal. Its buckets are drawn afresh, and there are $t_L$ of them. The appendix compares RSVD1 and RSVD2, read so, with the authors' errors.

+ *The table of methods.* Its product counts are for one level. Counted products against the formulas, and per level against the table's orders: #measured("parameters").

+ *Observation 2.* The first block row of $A^top Psi$ is $A_11^top Psi_1 + A_21^top Psi_2$. The identity for the transpose subtracts $A_12^top Psi_2$ from it, so $A_12$ and $A_21$ must change places.

+ *The theorem on RSVD peeling* (thm:main_full_RSVD). At the sizes where it can be run with its own constants it holds, with measurement over bound at #measured("main_full_RSVD"). Its proof has two gaps.

  _The constant._ The perturbation bound has the term $2 norm(E)$, and $(b + 2 norm(E))^2 <= 2 b^2 + 8 norm(E)^2$. So $8 norm(E)^2$ is right where the proof has $2 norm(E)^2$. The proof's closing sum becomes $1/10 + (4 + 16)/100 + 2 sqrt(2 (4 + 16) \/ 100) approx #calc.round(0.1 + 0.2 + 2 * calc.sqrt(0.4), digits: 2)$, which exceeds $1$. Asking for $1 \/ t_L <= beta^2 \/ 400$ repairs this.

  _The noise._ The proof takes $norm(E) <= norm(N)$, where $N$ stacks the residual blocks $A_(i j)$ that share a bucket. But $E$ is their _sum_, $sum_i Q_i^top A_(i j)$, and unlike Gaussian blocks the $Q_i$ have no random signs to make the cross terms vanish. At the leaves every $Q_i$ is the identity. On the hard instance, any good approximation leaves the first column's $n \/ 2$ ones in the residual, and about $n \/ 2 t_L$ of them land on one entry. The leaves' squared error is then about $(n \/ 2 t_L)^2$ where the proof allows $n \/ 2 t_L$. We measure #measured("rsvd-in-phase") the allowance, in line with that.

  #let beta-value = 0.1
  #let t = 100 / beta-value / beta-value
  #let power = calc.log(2 * t * t * (1 + beta-value)) / (1 - calc.log(1 + beta-value, base: 2))
  Over the optimum this is $n \/ 2 t_L^2$, which outgrows $(1 + beta)^(L + 1)$ for every fixed $beta < 1$. We conclude that the statement is false for large enough $n$. For $beta = #beta-value$ the two cross near $n = 10^#calc.round(power, digits: 1)$, so this is an argument and an extrapolation, and no violation has been observed. A random sign on each block of the left sketch would cancel the cross terms in expectation. The main theorem, on generalized Nyström peeling, has neither gap.

+ *The kernel figure's caption* blames a regression sketch that is too large. It is too small: from the smallest $beta$ to the largest, which narrows the sketch, GN1's error grows by #measured("kernel-regression").
