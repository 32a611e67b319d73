#import "layout.typ": adj, algorithm

= A certificate of near-optimality <certificate>

Chen et al. fix their sketches beforehand, large enough for the worst matrix. We instead compute an estimate $B$ of $A$ by any means, truncate it, and then _prove_ how near the result is to the optimum, from the singular values of $B$’s blocks and a few more products. `approximate(A, rank, within=1.1)` takes products until it has proved $norm(A - H) <= 1.1 norm(A - A^star)$.

*The quality of the result is proved. The number of products is only measured.* Nothing bounds it but the cost of reading the whole matrix, which is what happens when no proof is found. So their lower bound on the products for the worst matrix is not contradicted.

== From an error to a ratio

Let $B$ be any matrix, real or complex, and $H$ its best HODLR($k$) approximation. Write $s_1 >= s_2 >= dots$ for the singular values of an off-diagonal block of $B$, continued by zeros. They give $d = norm(B - H)$.

*Theorem.* If $norm(A - B) <= e < d$, then for every $0 < mu < 1$, with $nu = 1 - mu$,
$ norm(A - H)^2 / norm(A - A^star)^2 <= 1 + Delta / (d - e)^2, wide Delta = e^2 / mu + sum_"blocks" sum_(j = 1)^k max(0, s_(k + j)^2 / nu - nu s_(k + 1 - j)^2). $

_Proof._ No HODLR($k$) matrix is closer to $B$ than $d$, so $norm(A - A^star) >= d - e$. It remains to bound the difference of the squared errors by $Delta$. Put $E = A - B$, $T = B - H$ and $D = A^star - H$, and write $⟨X, Y⟩$ for the real part of the trace of $X^adj Y$. Since $2 ⟨E, D⟩ <= e^2 \/ mu + mu norm(D)^2$,
$ norm(A - H)^2 - norm(A - A^star)^2 = 2 ⟨E + T, D⟩ - norm(D)^2 <= e^2 \/ mu + 2 ⟨T, D⟩ - nu norm(D)^2. $
With $C = H + T \/ nu$, the last two terms are $nu (norm(C - H)^2 - norm(C - A^star)^2)$, which splits over the blocks. On a leaf $C = H$, so its share is not positive. An off-diagonal block of $C$ has the singular values $s_1, dots, s_k$, which $H$ keeps, and $s_(k + 1) \/ nu, s_(k + 2) \/ nu, dots$, which it drops. By the Eckart–Young theorem, $A^star$ can do no better than keep the $k$ largest of them all. That exchanges $s_(k + 1 - j)$ for $s_(k + j) \/ nu$ wherever the latter is larger, and gains the difference of their squares. #h(1fr) $square$

$Delta$ is convex in $mu$, and `hodlr.bounds.optimality` minimizes it. Four remarks:

- The triangle inequality alone bounds the ratio by $(d + e) \/ (d - e)$, which is $Delta = 4 d e$. The theorem is never worse: the double sum is at most $(1 \/ nu - nu) d^2$, so $mu = e \/ (d + e)$ gives $Delta <= 4 d e$. Where the blocks have a gap after $s_k$, the sum vanishes for small $mu$, and $Delta$ is of _second_ order in $e$.
- The bound is sharp. For a block of order 2, with or without a gap, beside one with a large tail, the test suite finds errors that attain 99% of its excess over 1.
- The rank may differ from level to level. For Hermitian $A$ and $B$ nothing changes: the sum runs over the blocks on both sides of the diagonal.
- A matrix within $r$ of $H$, such as $H$ rounded to single precision, has a ratio that is larger by at most $r \/ (d - e)$. Its error is at most $d + e + r$.

== From probes to an error <probes>

It remains to find $e$. The usual estimate of $norm(E)$ is $norm(E G) \/ sqrt(p)$, for $p$ Gaussian columns $G$. The chance that it falls short depends on the spectrum of $E$, which we do not know, but rank one is the worst case. Székely and Bakirov @szekely and Hallman @hallman treat such extremal probabilities of Gaussian quadratic forms. We claim no novelty for the case that we need, and include a proof.

*Lemma.* Let $G$ have $p$ columns of real standard Gaussians, independent of $E != 0$. For every $c >= 1$,
$ PP(norm(E) > c norm(E G) \/ sqrt(p)) <= PP(chi_p^2 < p \/ c^2), $
with equality for a real $E$ of rank one. For circular complex Gaussians of unit variance, the right side has $2p$ in place of $p$.

_Proof._ Let $alpha = p \/ 2$, or $p$ for complex probes. The event is $sum w_i X_i < x$, where $x = alpha \/ c^2 <= alpha$ and the $X_i$ are independent gamma variables of shape $alpha$. The weights $w_1 >= w_2 >= dots$ add up to 1. Up to scale they are the eigenvalues of $E^adj E$, or for real probes of its real part. We show that the event's probability $F$ grows as weight moves from any $w_j > 0$ to $w_1$, so that it is largest at $w_1 = 1$.

As a function of $x$, $F$ has the Laplace transform $z^(-1) product (1 + w_i z)^(-alpha)$. Differentiating that gives
$ (partial F) / (partial w_1) - (partial F) / (partial w_j) = alpha (w_1 - w_j) f'(x), $
where $f$ is the density of the same sum with the shapes $alpha_1$ and $alpha_j$ raised to $alpha + 1$. It rises from $f(0) = 0$, and we need it to rise as far as $alpha$. Let $f_i$ be $f$ with the shape $alpha_i$ raised by one more. The transforms show that $x f = sum alpha_i w_i f_i$ and $w_i f'_i = f - f_i$. At the first zero $m$ of $f'$, the derivative of the first identity thus reads $f = sum alpha_i (f - f_i)$. No term there is negative, since $f_i$ is an average of earlier values of $f$. So at $m$,
$ m f = sum alpha_i w_i f - sum alpha_i w_i (f - f_i) >= (alpha + w_1 + w_j) f - w_1 f, $
and $m > alpha$. #h(1fr) $square$

`hodlr.bounds.probe_factor` returns the $c$ at which the right side equals a given risk. No estimate of the rank of $E$ enters it.

== The risk of a whole call

@proving puts the theorem and the lemma together. Probes that have been looked at join the sketch, so they shape later candidates but never bound one.

#algorithm[The certificate, as `approximate` uses it for `within`. The risk $delta$ is the argument `failure`.][
  *Input:* products with $A$, a rank $k$, a ratio $rho > 1$, and a risk $delta$.

  *For* $j = 1, 2, ...$:

  + Widen the sketch until a few probes, which prove nothing, suggest that the best estimate $B_j$ will pass.
  + Let $H$ be the best HODLR($k$) approximation of $B_j$, and keep the singular values of $B_j$'s blocks.
  + Draw $p approx 1.7 ln(1 \/ delta)$ new probes $G$, and set $e = c norm(A G - B_j G) \/ sqrt(p)$, with the lemma's $c$ for the risk $delta \/ (j (j + 1))$.
  + *Return* $H$ if the theorem, with this $e$, bounds $norm(A - H) \/ norm(A - A^star)$ by $rho$.
] <proving>

Given all that came before, $A - B_j$ is a fixed matrix and the new probes are independent of it. So test $j$ understates the error with probability at most $delta \/ (j (j + 1))$, however $B_j$ was chosen, and these risks add up to at most $delta$. Outside their union every test of the call is right, including the one at which it stops. The theorem is deterministic, so the ranks and $mu$ may be chosen after seeing the probes, at no further risk. Hence *for every matrix that is independent of the seed, the chance that a call reports a false bound is at most $delta$.*

Every HODLR result reports the bound on its ratio to the optimum of the same ranks, as `optimality`, and $d + e + r$, as `error_bound`. The other kinds of call account for them as follows.

- A tolerance with `failure` is tested in the same way. It is met when $d + e + r$ is within it, with $norm(B) - e$ for $norm(A)$.
- A result in linear storage has no known norm, so the same probes bound $norm(A)$ from below, by Laurent and Massart's inequality @laurent. The two bounds share the test's risk.
- A fixed budget has one test, which spends all of $delta$, on probes that took no part in any choice.
- A tolerance without `failure` stops by a cheaper test that proves nothing, and has no probes but those that chose its candidate. Its bounds therefore pay for every choice: round $j$ has the risk $delta \/ (j (j + 1))$, whether or not it ends in a test, and splits it among the three estimators with either of two numbers of probes.
- `from_products` scales the vectors that it is given to one length, since their variance is unknown. Gaussian vectors in the same directions have independent lengths, and with probability $1 \/ 2$ none exceeds a known multiple of that length. So the lemma holds with $c$ taken at half the risk, times that multiple. Random signs prove nothing: all $p$ of them miss an error whose rows are multiples of $(1, -1, 0, dots, 0)$ with probability $2^(-p)$.

*What is assumed.* The proofs are for exact products with one linear map, chosen without knowledge of the probes. Round-off and noise in the products are allowed for, by adding their size to the probes' estimate, but that size is itself estimated. If the matrix was read and the budget leaves no probes, its columns are trusted to 50 units of round-off. Where the optimal error may be zero no ratio can be proved, so the call also stops once the error is proved to be round-off.
