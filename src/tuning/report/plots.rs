//! The cactus plot, the scatter plot and the timeline, as SVG.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::escaped;
use crate::schedule::{List, Slice};
use crate::tuning::simulate::Machine;
use crate::tuning::table::identity;

const WIDTH: f64 = 900.0;
/// The room beside and below a plot, for its labels.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 25.0;
const BELOW: f64 = 45.0;

/// Light enough for black numbers.
pub(super) fn colour(number: usize) -> &'static str {
    ["#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#c2a5cf", "#dddddd"][number % 9]
}

pub(super) struct Curve<'a> {
    pub(super) name: &'a str,
    pub(super) colour: &'a str,
    pub(super) width: f64,
    pub(super) is_dashed: bool,
    /// Of the solved problems.
    pub(super) times: Vec<f64>,
}

/// Round numbers from zero to `end`.
fn ticks(end: f64) -> impl Iterator<Item = f64> {
    let power = 10_f64.powf((end / 8.0).log10().floor());
    let step = [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&step| 8.0 * step >= end).unwrap_or(10.0 * power);
    (0..).map(move |count| (f64::from(count) * step * 1e6).round() / 1e6).take_while(move |&tick| tick <= end * 1.0001)
}

fn text(x: f64, y: f64, anchor: &str, content: impl std::fmt::Display) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{content}</text>")
}

fn rule([x1, y1]: [f64; 2], [x2, y2]: [f64; 2]) -> String {
    format!("<path d='M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}' stroke='#e4e4e4'/>")
}

/// With all that a file of its own needs.
fn opening(width: f64, height: f64, label: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif' font-size='13' \
        role='img' aria-label='{label}'>"
    )
}

/// The power of ten at which a logarithmic scale starts. It leaves out the quickest few of these times.
fn start_of_scale(mut times: Vec<f64>, seconds: f64) -> f64 {
    times.sort_by(f64::total_cmp);
    let early = times.get(times.len() / 20).copied().unwrap_or(seconds);
    10_f64.powf(early.clamp(seconds / 1e5, seconds / 20.0).log10().floor())
}

/// The powers of ten from `start`, and the limit.
fn decades(start: f64, seconds: f64) -> impl Iterator<Item = f64> {
    let powers = (0..).map(move |power| (start * 10_f64.powi(power) * 1e9).round() / 1e9);
    // A label needs about an eighth of the scale.
    powers.take_while(move |&time| (seconds / time).ln() > (seconds / start).ln() / 8.0).chain([seconds])
}

/// A dot for each problem, at its times under two strategies. An unsolved one is beyond the limit.
pub(super) fn scatter(names: [&str; 2], problems: Vec<(&str, [Option<f64>; 2])>, seconds: f64) -> String {
    let start = start_of_scale(problems.iter().flat_map(|(_, times)| times).flatten().copied().collect(), seconds);
    let (side, beyond) = (340.0, 385.0);
    let offset =
        |time: Option<f64>| time.map_or(beyond, |it| side * (it.max(start) / start).ln() / (seconds / start).ln());
    let (left, bottom) = (LEFT + 5.0, beyond + 12.0);
    let mut svg = opening(left + beyond + RIGHT, bottom + BELOW, "scatter plot");
    for time in decades(start, seconds).map(Some).chain([None]) {
        let (x, y, label) =
            (left + offset(time), bottom - offset(time), time.map_or("none".into(), |it| it.to_string()));
        svg += &(rule([x, bottom], [x, bottom - beyond]) + &text(x, bottom + 18.0, "middle", &label));
        svg += &(rule([left, y], [left + beyond, y]) + &text(left - 8.0, y + 4.0, "end", &label));
    }
    let [across, up] = names.map(|name| format!("{}, seconds", escaped(name)));
    svg += &text(left + beyond / 2.0, bottom + 38.0, "middle", across);
    _ = write!(svg, "<g transform='rotate(-90)'>{}</g>", text(-bottom / 2.0, 14.0, "middle", up));
    _ = write!(
        svg,
        "<path d='M{left} {bottom}l{beyond} -{beyond}' stroke='#888'/><g fill='#0072b2' fill-opacity='.5'>"
    );
    // Dots that would cover each other are one, however large the table.
    let mut dots = BTreeMap::new();
    for (name, times) in problems {
        dots.entry(times.map(|time| (offset(time) / 2.0).round() as u32)).or_insert((name, 0)).1 += 1;
    }
    for ([x, y], (name, count)) in dots {
        let (x, y) = (left + 2.0 * f64::from(x), bottom - 2.0 * f64::from(y));
        let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
        _ = writeln!(svg, "<circle cx='{x}' cy='{y}' r='2.5'><title>{}{more}</title></circle>", escaped(name));
    }
    svg + "</g></svg>"
}

/// How many problems each curve has solved at each time, which is on a logarithmic scale.
pub(super) fn cactus(curves: Vec<Curve<'_>>, seconds: f64, has_legend: bool) -> String {
    let start = start_of_scale(curves.iter().flat_map(|curve| &curve.times).copied().collect(), seconds);
    let (top, bottom, legend_rows) = (12.0, 400.0, if has_legend { curves.len().div_ceil(3) } else { 0 });
    let most = (curves.iter().map(|curve| curve.times.len()).max().unwrap_or(0) as f64 * 1.03).max(8.0);
    let x = |time: f64| LEFT + (WIDTH - LEFT - RIGHT) * (time.max(start) / start).ln() / (seconds / start).ln();
    let y = |count: f64| bottom - (bottom - top) * count / most;
    let mut svg = opening(WIDTH, bottom + BELOW + 22.0 * legend_rows as f64, "cactus plot");
    for count in ticks(most) {
        svg += &(rule([LEFT, y(count)], [x(seconds), y(count)]) + &text(LEFT - 8.0, y(count) + 4.0, "end", count));
    }
    for time in decades(start, seconds) {
        svg += &(rule([x(time), top], [x(time), bottom]) + &text(x(time), bottom + 18.0, "middle", time));
    }
    svg += &text((LEFT + WIDTH) / 2.0, bottom + 38.0, "middle", "seconds");
    _ = write!(svg, "<g transform='rotate(-90)'>{}</g>", text(-bottom / 2.0, 14.0, "middle", "problems solved"));
    for (number, Curve { name, colour, width, is_dashed, mut times }) in curves.into_iter().enumerate() {
        times.sort_by(f64::total_cmp);
        let mut path = format!("M{LEFT} {bottom}");
        // One step for each pixel is enough, however large the table.
        for (at, &time) in times.iter().enumerate() {
            if times.get(at + 1).is_none_or(|&next| x(next).round() > x(time).round()) {
                _ = write!(path, "H{:.0}V{:.1}", x(time), y(at as f64 + 1.0));
            }
        }
        let (end, title) = (x(seconds), format!("{}: {}", escaped(name), times.len()));
        let dashes = if is_dashed { " stroke-dasharray='6 3'" } else { "" };
        let stroke = format!("fill='none' stroke='{colour}' stroke-width='{width}'{dashes}");
        _ = writeln!(svg, "<path d='{path}H{end:.0}' {stroke}><title>{title}</title></path>");
        if has_legend {
            let (x, y) = (20.0 + 290.0 * (number % 3) as f64, bottom + BELOW + 12.0 + 22.0 * (number / 3) as f64);
            _ = writeln!(svg, "<path d='M{x} {y}h26' {stroke}/>{}", text(x + 32.0, y + 4.0, "start", title));
        }
    }
    svg + "</svg>"
}

/// A row for each job, and a box for each slice with its strategy's place among the `members`.
pub(super) fn timeline(list: &List<String>, members: &[String], machine: Machine) -> String {
    let (row, places) = (34.0, list.timeline(machine.jobs));
    let ends = places.iter().zip(&list.slices).map(|((_, start), slice)| start + slice.seconds);
    let (end, jobs) = (ends.fold(machine.seconds, f64::max), machine.jobs.min(list.slices.len()));
    let (x, bottom) = (|time: f64| LEFT + (WIDTH - LEFT - RIGHT) * time / end, row * jobs as f64 + 4.0);
    let mut svg = opening(WIDTH, bottom + 24.0, "timeline");
    for time in ticks(end) {
        svg +=
            &(rule([x(time), 0.0], [x(time), bottom]) + &text(x(time), bottom + 16.0, "middle", format!("{time} s")));
    }
    svg.extend((0..jobs).map(|job| text(LEFT - 8.0, row * job as f64 + 22.0, "end", format!("job {}", job + 1))));
    for ((job, start), Slice { seconds, strategy, .. }) in places.into_iter().zip(&list.slices) {
        let number = members.iter().position(|member| *member == identity(strategy)).expect("it is a member");
        let (left, top, width) = (x(start), row * job as f64 + 2.0, x(*seconds) - LEFT);
        let label = if width > 8.0 * f64::from((number + 1).ilog10() + 1) {
            text(left + width / 2.0, top + 20.0, "middle", number + 1)
        } else {
            String::new()
        };
        let (fill, name) = (colour(number), escaped(strategy));
        _ = writeln!(
            svg,
            "<g><title>{name}: {seconds} s</title>\
            <rect x='{left:.1}' y='{top}' width='{width:.1}' height='30' fill='{fill}' stroke='#fff'/>{label}</g>"
        );
    }
    svg + "</svg>\n"
}
