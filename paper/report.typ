#import "results.typ": *

#let title = "Near-optimal hierarchical matrix approximation from matrix-vector products"
#set document(title: "A replication of " + title, date: none)
#set page(paper: "a4", margin: 2.1cm, numbering: "1")
#set text(size: 10pt)
#set par(justify: true)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.4em, below: 0.8em)
#show figure: set block(spacing: 1.4em)
#show figure.caption: it => block(width: 94%, align(left, text(size: 9pt, it)))
#show figure.where(kind: table): set figure.caption(position: top)

#let count(verdict) = claims.filter(claim => claim.verdict.starts-with(verdict)).len()

#align(center)[
  #set par(justify: false)
  #text(size: 16pt, weight: "bold")[A replication of \ "#title"]

  The `hodlr` project
]

*Summary.* This report goes with an independent implementation of the paper by Tyler Chen, Feyza Duman Keles, Diana Halikias, Cameron Musco, Christopher Musco and David Persson (arXiv:2407.04686), who had no part in it. It redraws the paper's figures, holds each theorem to an experiment, and lists where the text needs correcting. Of #claims.len() claims, #count("holds") hold, some of them after a correction, #count("FAILS") fail, and #(claims.len() - count("holds") - count("FAILS")) are not decided here (@claims). One secondary theorem holds at every size we can run, yet appears to be false for very large matrices (erratum 10). @extension adds a method that is not in the paper and needs far fewer products; it is measured, not proved. Every result below is read from the run that built this document. Names such as thm:main are the labels in the paper's source.

#outline(depth: 1)

= The problem

Halve the indices of an $n times n$ matrix, and halve the halves, until after $L = ceil(log_2(n \/ k))$ levels no part has more than $k$. A matrix is HODLR($k$) if each block that couples two sibling parts has rank at most $k$; the blocks of the last parts with themselves, the leaves, are dense. Such a matrix takes $O(n k L)$ numbers to store, and can be multiplied by and inverted in nearly linear time.

Given all entries of $A$, the closest such matrix $A^star$ in the Frobenius norm comes from truncating the SVD of each block. Here $A$ is available only through products with it and with its adjoint, and products are the cost. We call $norm(A - H) \/ norm(A - A^star) - 1$ the _relative error_ of an approximation $H$.

= The algorithms

Peeling works from the top level down. With the earlier levels subtracted, what remains is nearly block diagonal, so one sketch can serve half of a level's blocks at once. For each block $B$ of a level:

+ Sketch it from the right with $s_R$ Gaussian columns, and take an orthonormal basis $Q$ of the result.
+ Find coefficients $X approx Q^top B$. The _randomized SVD_ multiplies the adjoint by $Q$ itself. _Generalized Nyström_ multiplies it by $s_L$ Gaussian columns $Psi$, and solves $Psi^top Q X approx Psi^top B$ by least squares.
+ Keep $Q$ times the best approximation of rank $k$ to $X$.

One more left sketch gives the leaves. If $A$ is not exactly HODLR, each level leaves a residue that enters all later sketches as noise. The paper controls it in two ways. A Gaussian left sketch averages the noise down as $s_L$ grows. And _random perforation_ deals the blocks into $t$ buckets with separate products, so that each meets $1 \/ t$ of the noise. The main theorem gives sizes, polynomial in $1 \/ beta$, for which the expected squared error is within $(1 + beta)^(L + 1)$ of the optimum.

#outputs("diagrams")

The experiments use four settings. All have $s_R = k \/ beta$. GN1 and GN2 are generalized Nyström with $s_L = k \/ beta^2$; GN2 perforates the right sketch with $t = 1 \/ beta$. RSVD1 is the plain randomized SVD, and RSVD2 perforates both of its sketches.

#outputs("parameters")

= The paper's experiments

== Poisson's equation

The matrix is the periodic Poisson solver on a square grid of #setting("poisson", "n") points, applied by FFT. Each point of the figures has #setting("poisson", "trials") trials. GN1, GN2 and RSVD2 converge: the exponent of their relative error in $1 \/ beta$ is #measured("poisson-converge"). RSVD1 does not.

#outputs("poisson")

== A kernel matrix

The entries are the inverse distances between #setting("kernel", "n") points scattered around a helix, with zeros on the diagonal.

#outputs("helix")
#outputs("kernel")

*One point does not reproduce.* For RSVD1 at $k = 1$ and $beta = 0.75$ the paper's figure shows an error of 1.1 times the norm. Neither a new sketch nor a new draw of the points comes near that here, as the table of spreads shows. On our points the authors' own code agrees with ours, so the two programs do not differ. We cannot explain the published value.

== Hard instances

The first is small enough to follow by hand. Truncating its top level leaves a residue that the randomized SVD then adds to the next level, doubling the squared error.

#outputs("worked_example")

The second has two nonzero columns. The larger one takes up the whole rank of every block, and the other is left behind on every level. RSVD1's relative error grows as $n$ to the power #measured("hard-growth").

#outputs("hard")

= The theorems

Equalities are tested on both sides, to four standard errors. A bound on a mean passes only if the mean plus four standard errors is below it. The main theorems are run at sketch sizes that meet their own conditions. Those are so large that the result is all but optimal, and so the bounds have a great deal of slack: for thm:main_full, measurement over bound is #measured("main_full"). The deterministic perturbation bound, in contrast, is nearly attained (#measured("RSVD_perturb")). The appendix lists every case. Because loose bounds would also pass a faulty program, the test suite checks that these same measurements reject algorithms that are wrong on purpose.

#outputs("theorems")

== Error by level

#outputs("levels")

== Products against accuracy

The lower bound of order $k \/ epsilon$ rests on Wishart matrices. No experiment can confirm it, but we can see where real methods stand: #measured("lowerbd").

#outputs("wishart")

== How wide must the left sketch be?

For truncated generalized Nyström the paper's analysis needs $s_L$ of order $k \/ beta^3$, and the paper asks whether $k \/ beta^2$ would do. On one block of order #setting("exponent", "n") with $k$ = #setting("exponent", "rank"), we find the $s_L$ at which regression adds $beta$ times the optimal squared error. Two of the spectra are rescaled with $beta$ to stay hard: $k$ spikes over a flat floor, and a plateau of near ties. The fitted exponent is #measured("left-sketch"). So $k \/ beta^2$ is enough on these spectra, with room to spare, since truncation discards most of the regression's noise. This says nothing about the worst case. Without truncation the exponent is known to tend to $2$, and over this range of $beta$ we fit #measured("left-sketch-control"): the fits run somewhat low.

#outputs("exponent")

= An extension: one joint fit <extension>

_This section is this project's own. Its method is not in the paper, and nothing is proved about it._

Peeling pays for new products on every level, throws half of each away, and never revisits a level. Yet a product with a dense Gaussian vector says something about all levels. `hodlr.approximate` takes one such sketch $Y = A Omega$ and one of the adjoint, $Z = A^* Psi$. With every block's left basis fixed, the columns of a leaf lie in a known space of low dimension, so the right factors and the leaves follow from $Z$ by one small least-squares problem for each leaf. The mirror step uses $Y$. The two alternate from a random start, at a working rank above $k$, and the result is truncated.

Each direction of each block is shrunk according to how far it stands above the noise, which the residuals estimate. That takes the place of a search for the working rank. A few held-out probes say when to stop, and estimate the error.

The ingredients are not new. Peeling goes back to Lin, Lu and Ying, and Levitt and Martinsson developed it further; we know both through the paper. Alternating least squares and Wiener shrinkage are standard. Refitting on a shared sketch, as one pass after peeling, is reported to appear in an unrefereed manuscript by Holden (repository `ajt60gaibb/OpenProblemsInNLA`, RE-03), which we have not read.

#outputs("comparison")

*Where it loses.* RSVD peeling recovers an exactly HODLR matrix from fewer products than the fit needs, and in far less time. Just above its minimum budget `approximate` falls back on peeling, and is no better. On matrices with flat spectra its error falls slowly, and the paper's methods can reach a lower one than any budget tried, though only with more than the $n$ products that would read the matrix. It also computes much more for each product, so peeling is the faster choice when products are cheap.

#outputs("ablation")
#outputs("tolerance")
#outputs("large_fit")

== A preconditioner

We solve the kernel system of order #setting("application", "n"), shifted by #setting("application", "shift") times the identity, with GMRES and products by FMM3D. The set-up takes #cell("preconditioner_costs", "set-up", row: 1) products, and the saving outweighs it from #cell("preconditioner_costs", "pays from", row: 1) right-hand sides on.

#outputs("application")

#let placed = (
  "diagrams", "parameters", "poisson", "helix", "kernel", "worked_example", "hard", "theorems",
  "levels", "wishart", "exponent", "comparison", "ablation", "tolerance", "large_fit", "application",
)
#let others = experiments.keys().filter(name => name not in placed)
#if others.len() > 0 {
  heading[Further experiments]
  for name in others { outputs(name) }
}

= Claims <claims>

Numbers in brackets are 95% confidence intervals. The paper states its conclusions from figures in words; the thresholds that stand for them are ours. A failing claim fails the workflow.

#ruled(
  csv(folder + "claims.csv").map(row => row.slice(1)),
  columns: (auto, 2fr, 1.4fr, 1.4fr, 0.95fr),
  size: 7.5pt,
)

= Errata

#include "errata.typ"

= How this differs from the authors' set-up

- No code is shared. Random streams differ, and so do the kernel's points, so the comparison is between distributions.
- #if setting("kernel", "kernel_product") == "exact" [The kernel sweep uses exact products, since FMM3D would take hours. The marked points are run again through FMM3D with the same seeds, and the workflow fails if the two disagree.] else [The whole kernel sweep went through FMM3D, as the authors' did.]
- Sketch sizes are rounded down with a guard against round-off, which makes some one larger than the authors'.
- Any $n$ is allowed: leaves are padded with zeros to equal size, which changes neither the optimum nor the theorems.
- Gaussian variables are generated in single precision, for speed. All arithmetic on them is in double precision, except in the early sweeps of the extension.
- The figures add the spread over trials and the optimal error.

#tabled("machine")[What this run used.]
#tabled("costs")[What its trials cost.]

#heading(numbering: none)[Appendix: the long tables]

#for name in experiments.keys() { outputs(name, long: true) }
