// Everything that the report takes from a run. No result is typed into its text.

#let folder = sys.inputs.results + "/figures/"
#let experiments = json(bytes(sys.inputs.contents))
#let claims = csv(folder + "claims.csv", row-type: dictionary)
#let numbers = json(folder + "numbers.json")
#let absent = emph[(not run)]

// These tables go to the appendix.
#let is-long(name) = name.ends-with("_reference") or name.ends-with("_slack")

#let typeset(number) = {
  let parts = number.replace(regex("^-"), "−").split("e")
  if parts.len() == 1 { parts.first() } else { $#parts.first() times 10^#str(int(parts.last().trim("+")))$ }
}

// A number of a claim. One with a confidence interval is followed by that.
#let number(key, name) = {
  let found = numbers.at(key, default: (:)).at(name, default: none)
  if found == none { return absent }
  if type(found) == str { return typeset(found) }
  [#typeset(found.value) (95% interval: #typeset(found.low) to #typeset(found.high))]
}

#let setting(experiment, ..path) = {
  if experiment not in experiments { return absent }
  let value = path.pos().fold(experiments.at(experiment).parameters, (at, key) => at.at(key))
  if type(value) == array { value.map(str).join(", ") } else { str(value) }
}

#let cell(name, column, row: 0) = {
  if experiments.values().all(e => name not in e.outputs) { return absent }
  csv(folder + name + ".csv", row-type: dictionary).at(row).at(column)
}

#let ruled(rows, columns: auto, size: 8pt) = {
  set text(size: size)
  set par(justify: false)
  table(
    columns: if columns == auto { rows.first().len() } else { columns },
    align: left,
    stroke: none,
    inset: (x: 4pt, y: 2.8pt),
    fill: (_, y) => if y > 0 and calc.even(y) { luma(245) },
    table.header(table.hline(), ..rows.first().map(strong), table.hline(stroke: 0.4pt)),
    ..rows.slice(1).flatten().map(x => if x.starts-with("FAILS") { text(red, strong(x)) } else { x }),
    table.hline(),
  )
}

#let tabled(name, caption) = figure(ruled(csv(folder + name + ".csv"), size: if name.ends-with("_slack") { 6.5pt } else { 8pt }), caption: caption, kind: table)

#let outputs(experiment, long: false) = {
  for (name, output) in experiments.at(experiment, default: (outputs: (:))).outputs {
    if is-long(name) != long { continue }
    if output.kind == "csv" {
      show figure: set block(breakable: long)
      tabled(name, output.caption)
    } else {
      figure(scale(78%, reflow: true, image(folder + name + ".pdf")), caption: output.caption)
    }
  }
}
