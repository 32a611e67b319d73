#import "results.typ": *

= An extension: one sketch for all levels <extension>

_This section is this project's own. Its method is not in the paper, and nothing is proved about it._

Peeling pays for new products on every level, and throws half of each away. Yet a product with a dense Gaussian vector says something about all levels. `hodlr.approximate` takes one such sketch $Y = A Omega$ of $m$ columns and one of the adjoint, $Z = A^* Psi$, and has two estimators that work from them.

*Nested bases.* In operators from applications, a node's bases on all levels nearly share one space, of some dimension $r$. Levitt and Martinsson @levitt find those spaces in one pass up the tree. Regressing a node's rows of $Y$ on its rows of $Omega$ cancels its diagonal block, so the residual samples the rest of those rows and gives their basis. Two siblings, compressed to their bases, make the next node, and about $3r$ columns suffice however deep the tree is. Amsel et al. @amsel give a guarantee for that method with fresh sketches on each level, which does not cover ours.

That pass is theirs. We add three things. Each node takes its own rank, weighing the singular values that it would drop against the columns that it would take from its parent. What both sketches know of a diagonal block is averaged. And the result is truncated optimally, from the SVDs of its small cores.

*The joint fit.* A HODLR matrix with independent blocks has no nested bases. With every block's left basis fixed, the columns of a leaf still lie in a known space, so the right factors and the leaves follow from $Z$ by one small least-squares problem for each leaf. The mirror step uses $Y$. The two alternate, and each direction is shrunk by its share of noise. Alternating least squares over levels is used on entries by Parshakova et al. @parshakova, and one regression on a shared sketch after peeling by Holden @holden.

*The choice.* At a fixed budget, four columns of the sketch choose between the estimators, and a noisy result is pulled towards a multiple of the identity. For a tolerance the sketch grows by what the fall of the error predicts, and the fit is tried when nested bases stall. The newest products serve as probes that accept or reject a finished result. If they reject it they join the sketch, so only the last four or so are a cost.

== Products for a tolerance

Our strongest rival is Levitt and Martinsson's method with one rank for all levels. It must be given that rank, so the loop around it is ours: the sketch starts at 8 columns and grows by 10%, three ranks are tried at each width, and 8 counted probes must show 0.8 of the tolerance. Where `approximate` is told of symmetry, so is the rival. Over #number("rivals-hss", "points") problems and tolerances, `approximate` takes #number("rivals-hss", "mean") times its products in the geometric mean, and #number("rivals-hss", "worst") times at worst. Against peeling without truncation, told its best sketch in hindsight, the mean is #number("rivals-hss", "peeling"). Their method too can be told its sketch in hindsight, and spared the probes. It is then ahead, and the mean is #number("rivals-hss", "tuned").

Three of the problems come from applications: Laplace's double layer operator on a star-shaped curve, the Schur complement on the middle line of a five-point Laplacian, and a squared exponential covariance.

#outputs("rivals")
#outputs("tolerance")

== Error at a fixed rank

The paper's four methods truncate on every level, which practical codes do not, so they are no fair baseline. We add peeling that truncates once at the end, the rival above truncated likewise, and the best multiple of the identity. The first two get the best of three settings at each budget, chosen on separate trials.

*Where it loses.* The second table below lists every budget at which another method is clearly better. Peeling recovers an exactly HODLR matrix from fewer products. On matrices with nested bases the HSS method is often ahead: it is given its best rank, and spends nothing on an estimate of its error. On flat spectra nothing does much better than a multiple of the identity. Peeling also computes far less, so it is the faster choice when products are cheap.

#outputs("comparison")

== The fit's choices, and a larger matrix

The joint fit does not know the ranks that it needs. The figure fixes them by hand, to show why each direction is shrunk: a rank that is too large then does little harm. The table has one run at the size of the paper's kernel matrix, with products by a fast multipole method.

#outputs("ablation")
#outputs("large_fit")

== A preconditioner

We solve the kernel system of order #setting("application", "n"), shifted by #setting("application", "shift") times the identity, with GMRES and products by FMM3D. The set-up takes #cell("preconditioner_costs", "set-up", row: 1) products, and the saving outweighs it from #cell("preconditioner_costs", "pays from", row: 1) right-hand sides on.

#outputs("application")
