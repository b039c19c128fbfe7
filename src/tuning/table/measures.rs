//! Reads a table of numbers that describe problems, such as ASlib's `feature_values.arff`.

use std::path::Path;

use super::merge::Merger;
use super::sheet::{self, DELIMITERS, Row, Rows};
use super::words;

/// The first column names the problem, and each other one is a measure.
pub(super) fn read(file: &Path, merger: &mut Merger) -> Result<(), String> {
    let text = sheet::load(file, &mut merger.warnings)?;
    let width = |&delimiter: &u8| Rows::new(&text, delimiter).take(1).first().map_or(0, Row::width);
    let delimiter = DELIMITERS.into_iter().max_by_key(width).filter(|it| width(it) > 1);
    let delimiter = delimiter.ok_or(format!("{}: expected a header with a problem and measures", file.display()))?;
    let (mut rows, mut header, mut row) = (Rows::new(&text, delimiter), Row::default(), Row::default());
    rows.read(&mut header);
    let mut is_of_use = false;
    while rows.read(&mut row) {
        let fault =
            |column: usize, cause: String| format!("{}:{}: column {}: {cause}", file.display(), row.line, column + 1);
        if row.width() > header.width() {
            return Err(fault(
                header.width(),
                format!("the row has {} cells, and the header {}", row.len(), header.len()),
            ));
        }
        let Some(problem) = merger.known_problem(words::name(row.cell(0))) else { continue };
        is_of_use = true;
        for (column, (name, cell)) in header.cells().zip(row.cells()).enumerate().skip(1) {
            if name != "repetition" && !["", "na", "nan"].contains(&&*words::plain(cell)) {
                // No measure is written with thousands apart, so a comma marks decimals.
                let value = cell.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
                let value =
                    value.ok_or_else(|| fault(column, format!("expected a number such as 2.5, found `{cell}`")))?;
                merger.entry(problem).class.measures.insert(name.into(), value);
            }
        }
    }
    if is_of_use { Ok(()) } else { Err(format!("{}: its first column names no problem of the tables", file.display())) }
}
