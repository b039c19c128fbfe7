//! Self-contained HTML pages: on what a schedule does with a table, and on how a table's strategies compare.

mod comparison;
mod grid;
mod page;
mod plots;
mod schedule;

use std::fmt::Write;

use super::table::Table;
pub(crate) use comparison::Comparison;
pub(crate) use schedule::Report;

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:62em;margin:2em auto;padding:0 1em}\
    h2{margin-top:1.8em}h3{font-size:1em;margin-bottom:0}svg{width:100%;height:auto}svg text{font-size:13px}\
    table{border-collapse:collapse}th,td{padding:.25em .8em;text-align:right;border-bottom:1px solid #ddd}\
    .name{text-align:left;overflow-wrap:anywhere}.note{color:#555;overflow-wrap:anywhere}.warning{color:#a00;overflow-wrap:anywhere}\
    .grid{overflow:auto;max-height:40em}.grid .name{min-width:7em}.grid th{position:sticky;top:0;background:#fff}\
    .square{max-width:30em}summary{cursor:pointer;margin:.5em 0;overflow-wrap:anywhere}\
    i{display:inline-block;width:.9em;height:.9em;margin-right:.4em;vertical-align:-.1em}";

/// Text that stays text, in an element or in a quoted attribute.
fn escaped(text: &str) -> String {
    let entity = |c: char| if "&<>\"'".contains(c) { format!("&#{};", u32::from(c)) } else { c.into() };
    super::printable(text).chars().map(entity).collect()
}

/// The start of a page: its title, a sentence in HTML, and what there is to say of its table.
fn opening(title: &str, sentence: &str, table: &Table) -> String {
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\n\
        <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
        <title>{0}</title><style>{STYLE}</style>\n<h1 class=name>{0}</h1>\n<p class=name>{sentence}</p>\n\
        <p class=note>{1}</p>\n",
        escaped(title),
        escaped(&table.notes.join(" ")),
    );
    table.warnings.iter().for_each(|warning| _ = writeln!(page, "<p class=warning>{}</p>", escaped(warning)));
    page
}
