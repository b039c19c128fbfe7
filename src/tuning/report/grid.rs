//! A table of results, for the terminal, a page, a spreadsheet or a paper. In each, a name stays text.

use std::fmt::Write;

use super::escaped;
use crate::tuning::printable;
use crate::tuning::table::words::protected;

/// A page shows no more, and leaves the rest to the file.
const MOST_ROWS: usize = 2000;

/// The columns of names come first, and then those of numbers.
pub(super) struct Grid {
    header: Vec<String>,
    names: usize,
    pub(super) rows: Vec<Vec<String>>,
}

impl Grid {
    pub(super) fn new<'a>(names: &[&'a str], numbers: impl IntoIterator<Item = &'a str>) -> Self {
        let header = names.iter().copied().chain(numbers).map(String::from).collect();
        Self { header, names: names.len(), rows: Vec::new() }
    }

    pub(super) fn push(&mut self, names: &[&str], numbers: impl IntoIterator<Item = String>) {
        self.rows.push(names.iter().map(|&name| name.into()).chain(numbers).collect());
        debug_assert_eq!(self.rows.last().map(Vec::len), Some(self.header.len()));
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    /// With the names last, since they may be long.
    pub(super) fn text(&self) -> String {
        let width = |column: usize| self.lines().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths = Vec::from_iter((self.names..self.header.len()).map(width));
        let line = |row: &Vec<String>| {
            let numbers = row[self.names..].iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}"));
            Vec::from_iter(numbers.chain(row[..self.names].iter().cloned())).join("  ") + "\n"
        };
        self.lines().map(line).collect()
    }

    pub(super) fn html(&self) -> String {
        let mut html = String::from("<div class=grid><table>\n");
        for (at, row) in self.lines().enumerate().take(MOST_ROWS + 1) {
            let (tag, class) =
                (if at == 0 { "th" } else { "td" }, |column| if column < self.names { " class=name" } else { "" });
            let cells =
                row.iter().enumerate().map(|(column, cell)| format!("<{tag}{}>{}", class(column), escaped(cell)));
            _ = writeln!(html, "<tr>{}", String::from_iter(cells));
        }
        let more = self.rows.len().checked_sub(MOST_ROWS + 1).map(|_| self.rows.len() - MOST_ROWS);
        html + "</table></div>\n"
            + &more.map(|it| format!("<p class=note>The CSV file has {it} more.</p>\n")).unwrap_or_default()
    }

    pub(super) fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.lines() {
            writer.write_record(row.iter().map(|cell| protected(cell).into_owned())).expect("it is in memory");
        }
        String::from_utf8(writer.into_inner().expect("it is in memory")).expect("the cells are text")
    }

    /// A `tabular`, which needs no package.
    pub(super) fn latex(&self) -> String {
        let line = |row: &Vec<String>| Vec::from_iter(row.iter().map(|cell| latex(cell))).join(" & ") + " \\\\\n";
        let columns = "l".repeat(self.names) + &"r".repeat(self.header.len() - self.names);
        let (header, rows) = (line(&self.header), String::from_iter(self.rows.iter().map(line)));
        format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{rows}\\hline\n\\end{{tabular}}\n")
    }
}

fn latex(text: &str) -> String {
    let character = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // These would belong to the line break before them.
        '[' | '*' => format!("{{{c}}}"),
        '\n' => " ".into(),
        _ => c.into(),
    };
    // Two hyphens would be a dash.
    String::from_iter(printable(text).chars().map(character)).replace("--", "-{}-").replace("--", "-{}-")
}
