//! Cuts the text of a table into rows of trimmed cells.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use super::smtcomp;
use crate::syntax::text;

/// In the order in which they are tried.
pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";

#[derive(Clone, Default)]
pub(super) struct Row {
    record: StringRecord,
    pub(super) line: u64,
}

impl Row {
    /// Empty beyond the row's end.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.record.get(column).unwrap_or_default().trim()
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }

    pub(super) fn len(&self) -> usize {
        self.record.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }
}

/// The file as CSV of some dialect, with its lines where they were.
pub(super) fn load(file: &Path, warnings: &mut Vec<String>) -> Result<String, String> {
    let bytes = text::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.contains(&0) {
        return Err(format!("{} is not text; save a workbook as CSV, and unpack an archive", file.display()));
    }
    // Only names are not ASCII, and any code page keeps those apart.
    let text = String::from_utf8(bytes).unwrap_or_else(|error| {
        warnings
            .push(format!("{}: what is not UTF-8 is read as Latin-1, so some names may look wrong", file.display()));
        let chunks = error.as_bytes().utf8_chunks();
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&it| char::from(it)))).collect()
    });
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('%'));
    if first.is_some_and(|line| {
        line.strip_prefix('{').is_some_and(|rest| rest.trim_start().is_empty() || rest.contains(':'))
    }) {
        return smtcomp::to_csv(&text).map_err(|fault| format!("{}:{fault}", file.display()));
    }
    Ok(if first.is_some_and(|line| after(line, "@relation").is_some()) { from_arff(&text) } else { text })
}

fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    line.split_at_checked(keyword.len()).filter(|(start, _)| start.eq_ignore_ascii_case(keyword)).map(|(_, rest)| rest)
}

/// Puts the attributes' names where `@DATA` is, and quotes as CSV does.
fn from_arff(text: &str) -> String {
    let (mut names, mut csv) = (Vec::new(), String::new());
    for line in text.lines().map(str::trim) {
        let values = match after(line, "@attribute") {
            Some(rest) => {
                names.extend(arff_values(rest.trim_start(), char::is_whitespace).into_iter().next());
                Vec::new()
            }
            None if after(line, "@data").is_some() => names.clone(),
            None if line.starts_with(['@', '%']) || line.is_empty() => Vec::new(),
            None => arff_values(line, |c| c == ','),
        };
        csv += &Vec::from_iter(values.iter().map(|value| format!("\"{}\"", value.replace('"', "\"\"")))).join(",");
        csv.push('\n');
    }
    csv
}

fn arff_values(line: &str, separates: fn(char) -> bool) -> Vec<String> {
    let (mut values, mut value, mut quote, mut chars) = (Vec::new(), String::new(), None, line.chars());
    while let Some(c) = chars.next() {
        match quote {
            Some(_) if c == '\\' => value.extend(chars.next()),
            Some(open) if c == open => quote = None,
            None if separates(c) => values.push(std::mem::take(&mut value)),
            None if "'\"".contains(c) && value.trim().is_empty() => quote = Some(c),
            _ => value.push(c),
        }
    }
    values.push(value);
    values
}

pub(super) struct Rows<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, delimiter: u8) -> Self {
        let reader =
            ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        Self { text, reader }
    }

    /// Reads the next row that is neither blank nor a comment, and tells if there was one.
    pub(super) fn read(&mut self, row: &mut Row) -> bool {
        loop {
            let (byte, line) = (self.reader.position().byte(), self.reader.position().line());
            if !self.reader.read_record(&mut row.record).expect("the text is UTF-8, and in memory") {
                return false;
            }
            row.line =
                line + self.text.as_bytes()[byte as usize..].iter().take_while(|&&it| it == b'\n').count() as u64;
            let width = row.width();
            // `#` alone, or with a word attached, may be a header or a name.
            let is_comment = ["# ", "% "].iter().any(|mark| row.cell(0).starts_with(mark)) && row.line > 1
                || width == 1 && row.cell(0).starts_with(['#', '%']);
            if width > 0 && !is_comment {
                return true;
            }
        }
    }

    pub(super) fn take(&mut self, count: usize) -> Vec<Row> {
        let mut row = Row::default();
        (0..count).map_while(|_| self.read(&mut row).then(|| row.clone())).collect()
    }
}
