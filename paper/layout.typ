// The look that the two documents share.

#import "results.typ": *

#let article(title, body) = {
  set document(title: title.replace("\n", " "), date: none)
  set page(paper: "a4", margin: 2cm, numbering: "1")
  set text(size: 10pt)
  set par(justify: true)
  set heading(numbering: "1.1")
  show heading: set block(above: 1.3em, below: 0.7em)
  show figure: set block(spacing: 1.2em)
  show figure.caption: it => block(width: 94%, align(left, text(size: 9pt, it)))
  show figure.where(kind: table): set figure.caption(position: top)
  align(center)[
    #set par(justify: false)
    #text(size: 16pt, weight: "bold", title)

    The `hodlr` project
  ]
  body
}

#let adj = $upright(sans(H))$  // the mark of an adjoint

#let summary(body) = block(fill: luma(245), inset: 10pt, radius: 2pt, width: 100%, body)

#let algorithm(caption, body, placement: none) = figure(
  block(stroke: (y: 0.6pt), inset: (y: 7pt), width: 100%, align(left, body)),
  caption: caption,
  kind: "algorithm",
  supplement: [Algorithm],
  placement: placement,
)

#let claim-table(kind) = {
  let columns = ("where", "claim", "predicted", "measured", "verdict")
  let rows = of(kind).map(claim => columns.map(c => claim.at(c)))
  ruled((columns, ..rows), columns: (1.1fr, 1.9fr, 1.35fr, 1.7fr, 1.15fr))
}

// The experiments that the text does not place.
#let further-experiments = context if unplaced().len() > 0 {
  heading[Further experiments]
  for name in unplaced() { shown(name) }
}

#let references = {
  place.flush()
  set text(size: 9pt)
  bibliography("references.bib", title: "References")
}

#let appendix(body) = {
  pagebreak()
  counter(heading).update(0)
  set heading(numbering: "A.1", supplement: [Appendix])
  body

  heading[The run]
  tabled("machine", floating: false, from: summaries)[What this run used.]
  tabled("costs", floating: false, from: summaries)[What its trials cost.]
}

#let long-tables = for name in experiments.keys() { shown(name, long: true) }
