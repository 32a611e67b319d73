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

#let of(whose) = claims.filter(claim => claim.whose == whose)
#let count(whose, ..verdicts) = of(whose).filter(claim => verdicts.pos().any(v => claim.verdict.starts-with(v))).len()
#let open(whose) = of(whose).len() - count(whose, "holds", "FAILS", "refuted")

#align(center)[
  #set par(justify: false)
  #text(size: 16pt, weight: "bold")[A replication of \ "#title.replace(" from ", "\nfrom ")"]

  The `hodlr` project
]

*Summary.* This report goes with an independent implementation of the paper by Chen, Duman Keles, Halikias, Musco, Musco and Persson @chen, who had no part in it. It redraws the paper's figures, holds each theorem to an experiment, and lists where the text needs correcting. We take #of("paper").len() claims from the paper (@claims): #count("paper", "holds") hold, some of them after a correction, #count("paper", "FAILS") fail in an experiment, #count("paper", "refuted") is refuted by a proof, and #open("paper") are not decided here. The refuted one is the appendix's theorem on RSVD peeling, which is false for large $n$ (erratum 10); the main theorem is not affected. @extension adds a method that is not in the paper. To meet a tolerance it needs #number("rivals-hss", "mean") times the products of the strongest published rival, in an adaptive loop of ours, and is measured, not proved. Of this project's own #of("project").len() findings and targets, #count("project", "holds") hold, #count("project", "FAILS") fail and #open("project") are undecided. Every result below is read from the run that built this document.

#outline(depth: 1)

= The problem

Halve the indices of an $n times n$ matrix, and halve the halves, until after $L = ceil(log_2(n \/ k))$ levels no part has more than $k$. A matrix is HODLR($k$) if each block that couples two sibling parts has rank at most $k$; the blocks of the last parts with themselves, the leaves, are dense. Such a matrix takes $O(n k L)$ numbers to store, and can be multiplied by and inverted in nearly linear time.

Given all entries of $A$, the closest such matrix $A^star$ in the Frobenius norm comes from truncating the SVD of each block. Here $A$ is available only through products with it and with its adjoint, and products are the cost. We call $norm(A - H) \/ norm(A - A^star) - 1$ the _relative error_ of an approximation $H$.

= The algorithms

Peeling @lin @martinsson works from the top level down. With the earlier levels subtracted, what remains is nearly block diagonal, so one sketch can serve half of a level's blocks at once. For each block $B$ of a level:

+ Sketch it from the right with $s_R$ Gaussian columns, and take an orthonormal basis $Q$ of the result.
+ Find coefficients $X approx Q^top B$. The _randomized SVD_ multiplies the adjoint by $Q$ itself. _Generalized Nyström_ multiplies it by $s_L$ Gaussian columns $Psi$, and solves $Psi^top Q X approx Psi^top B$ by least squares.
+ Keep $Q$ times the best approximation of rank $k$ to $X$.

One more left sketch gives the leaves. If $A$ is not exactly HODLR, each level leaves a residue that enters all later sketches as noise. The paper controls it in two ways. A Gaussian left sketch averages the noise down as $s_L$ grows. And _random perforation_ deals the blocks into $t$ buckets with separate products, so that each meets $1 \/ t$ of the noise. The main theorem gives sizes, polynomial in $1 \/ beta$, for which the expected squared error is within $(1 + beta)^(L + 1)$ of the optimum.

#outputs("diagrams")

The experiments use four settings. All have $s_R = k \/ beta$. GN1 and GN2 are generalized Nyström with $s_L = k \/ beta^2$; GN2 perforates the right sketch with $t = 1 \/ beta$. RSVD1 is the plain randomized SVD, and RSVD2 perforates both of its sketches.

#outputs("parameters")

= The paper's experiments

== Poisson's equation

The matrix is the periodic Poisson solver on a square grid of #setting("poisson", "n") points, applied by FFT. Each point of the figures has #setting("poisson", "trials") trials. GN1, GN2 and RSVD2 converge. Their relative error falls as a power of $1 \/ beta$, and the slowest of them has the exponent #number("poisson-converge", "slowest"). RSVD1 does not converge.

#outputs("poisson")

== A kernel matrix

The entries are the inverse distances between #setting("kernel", "n") points scattered around a helix, with zeros on the diagonal.

#outputs("helix")
#outputs("kernel")

*One point does not reproduce.* For RSVD1 at $k = 1$ and $beta = 0.75$ the paper's figure shows an error of 1.1 times the norm. Over #number("kernel-outlier", "sketches") sketches on our points, and #number("kernel-outlier", "draws") other draws of the points, we find from #number("kernel-outlier", "least") to #number("kernel-outlier", "most"). So neither source of chance comes near the published value. The authors' own code, run on our points, agrees with ours (see the appendix), and we cannot explain the difference.

== Hard instances

The first is small enough to follow by hand. Truncating its top level leaves a residue that the randomized SVD then adds to the next level, doubling the squared error.

#outputs("worked_example")

The second has two nonzero columns. The larger one takes up the whole rank of every block, and the other is left behind on every level. RSVD1's relative error grows as $n$ to the power #number("hard-growth", "exponent").

#outputs("hard")

= The theorems

Equalities are tested on both sides, to four standard errors. A bound on a mean passes only if the mean plus four standard errors is below it. The main theorems are run at sketch sizes that meet their own conditions. Those are so large that the result is all but optimal, and the bounds have a great deal of slack: the main theorem's measured mean is at most #number("main_full", "ratio") of its bound. The deterministic perturbation bound, in contrast, is nearly attained, with a ratio of #number("RSVD_perturb", "ratio").

A bound that loose may also pass an answer that does nothing. The best multiple of the identity fails the main theorem's bound in #number("main_full", "rejected") of our #number("main_full", "cases") cases, and its weaker form for probability 0.99 in #number("main", "rejected"). We count a theorem as tested only if some case rejects that answer and also has blocks wider than the sketch, so that the range finder runs. The appendix lists every case. The test suite checks that the same measurements reject algorithms that are wrong on purpose.

#outputs("theorems")

== Error by level

The proofs bound each level's error by what the levels above it left behind, so it is worth seeing where error arises. On the hard instance the optimal error halves from level to level. Generalized Nyström's error levels off at the noise from the first levels, while the randomized SVD's grows towards the leaves. For RSVD2 the proof allows the leaves $1 \/ t$ of the squared error that the levels above really left. At $n$ = #number("rsvd-in-phase", "n") and $t$ = #number("rsvd-in-phase", "t") they have #number("rsvd-in-phase", "factor") times that much. Erratum 10 has the cause.

#outputs("levels")

== Products against accuracy

The lower bound of order $k \/ epsilon$ rests on Wishart matrices. No experiment can confirm it, but we can see where real methods stand. In our trials the products are from #number("lowerbd", "least") to #number("lowerbd", "most") times $k \/ epsilon$. A multiple of the identity is already close to the optimum on these matrices, so `approximate` (@extension) starts from a small $epsilon$, and further products buy it little.

#outputs("wishart")

== How wide must the left sketch be?

For truncated generalized Nyström the paper's analysis needs $s_L$ of order $k \/ beta^3$, and the paper asks whether $k \/ beta^2$ would do. On one block of order #setting("exponent", "n") with $k$ = #setting("exponent", "rank"), we find the $s_L$ at which regression adds $beta$ times the optimal squared error. Two of the spectra are rescaled with $beta$ to stay hard: $k$ spikes over a flat floor, and a plateau of near ties. The largest fitted exponent is #number("left-sketch", "exponent"). So $k \/ beta^2$ is enough on these spectra, with room to spare, since truncation discards most of the regression's noise. This says nothing about the worst case. Without truncation the exponent is known to tend to $2$, and over this range of $beta$ we fit as little as #number("left-sketch-control", "exponent"), so the fits run somewhat low.

#outputs("exponent")

#include "extension.typ"

#let placed = (
  "diagrams", "parameters", "poisson", "helix", "kernel", "worked_example", "hard", "theorems",
  "levels", "counterexample", "rivals", "wishart", "exponent", "comparison", "ablation", "tolerance", "large_fit", "application",
)
#let others = experiments.keys().filter(name => name not in placed)
#if others.len() > 0 {
  heading[Further experiments]
  for name in others { outputs(name) }
}

= Claims <claims>

The first column names places in the paper, and numbers in brackets are 95% confidence intervals. The paper states its conclusions from figures in words; the thresholds that stand for them are ours. A point read off a figure is undecided if our interval crosses the limit. A failing claim fails the workflow.

#let claim-table(whose) = {
  let columns = ("where", "claim", "predicted", "measured", "verdict")
  ruled((columns, ..of(whose).map(claim => columns.map(c => claim.at(c)))), columns: (0.95fr, 2fr, 1.4fr, 1.5fr, 1fr), size: 7.5pt)
}

== The paper's
#claim-table("paper")

== This project's own
#claim-table("project")

= Errata

#include "errata.typ"

= How this differs from the authors' set-up

- No code is shared. Random streams differ, and so do the kernel's points, so the comparison is between distributions.
- #if setting("kernel", "kernel_product") == "exact" [The kernel sweep uses exact products, since FMM3D would take hours. The marked points are run again through FMM3D with the same seeds, and the workflow fails if the two disagree.] else [The whole kernel sweep went through FMM3D, as the authors' did.]
- Sketch sizes are rounded down with a guard against round-off, which makes some one larger than the authors'.
- Any $n$ is allowed: leaves are padded with zeros to equal size, which changes neither the optimum nor the theorems.
- Gaussian variables are generated in single precision, for speed. All arithmetic on them is in double precision, except in the early sweeps of the joint fit.
- The figures add the spread over trials and the optimal error.

#tabled("machine")[What this run used.]
#tabled("costs")[What its trials cost.]

#bibliography("references.bib", title: "References")

#heading(numbering: none)[Appendix: the long tables]

#for name in experiments.keys() { outputs(name, long: true) }
