//! The cactus plot and the timeline, as SVG.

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

/// How many problems each curve has solved at each time, which is on a logarithmic scale.
pub(super) fn cactus(curves: Vec<Curve<'_>>, seconds: f64) -> String {
    let (top, bottom, start) = (12.0, 400.0, 10_f64.powf((seconds / 500.0).log10().floor()));
    let most = (curves.iter().map(|curve| curve.times.len()).max().unwrap_or(0) as f64 * 1.03).max(8.0);
    let x = |time: f64| LEFT + (WIDTH - LEFT - RIGHT) * (time.max(start) / start).ln() / (seconds / start).ln();
    let y = |count: f64| bottom - (bottom - top) * count / most;
    let mut svg = format!("<svg viewBox='0 0 {WIDTH} {}' role='img' aria-label='cactus plot'>", bottom + BELOW);
    for count in ticks(most) {
        svg += &(rule([LEFT, y(count)], [x(seconds), y(count)]) + &text(LEFT - 8.0, y(count) + 4.0, "end", count));
    }
    let decades = (0..).map(|power| (start * 10_f64.powi(power) * 1e9).round() / 1e9);
    for time in decades.take_while(|&time| 1.4 * time < seconds).chain([seconds]) {
        svg += &(rule([x(time), top], [x(time), bottom]) + &text(x(time), bottom + 18.0, "middle", time));
    }
    svg += &text((LEFT + WIDTH) / 2.0, bottom + 38.0, "middle", "seconds");
    _ = write!(svg, "<g transform='rotate(-90)'>{}</g>", text(-bottom / 2.0, 14.0, "middle", "problems solved"));
    for Curve { name, colour, width, mut times } in curves {
        times.sort_by(f64::total_cmp);
        let mut path = format!("M{LEFT} {bottom}");
        // One step for each pixel is enough, however large the table.
        for (at, &time) in times.iter().enumerate() {
            if times.get(at + 1).is_none_or(|&next| x(next).round() > x(time).round()) {
                _ = write!(path, "H{:.0}V{:.1}", x(time), y(at as f64 + 1.0));
            }
        }
        let (end, title) = (x(seconds), format!("<title>{}: {}</title>", escaped(name), times.len()));
        _ = writeln!(
            svg,
            "<path d='{path}H{end:.0}' fill='none' stroke='{colour}' stroke-width='{width}'>{title}</path>"
        );
    }
    svg + "</svg>"
}

/// A row for each job, and a box for each slice with its strategy's place among the `members`.
pub(super) fn timeline(list: &List<String>, members: &[String], machine: Machine) -> String {
    let (row, places) = (34.0, list.timeline(machine.jobs));
    let ends = places.iter().zip(&list.slices).map(|((_, start), slice)| start + slice.seconds);
    let (end, jobs) = (ends.fold(machine.seconds, f64::max), machine.jobs.min(list.slices.len()));
    let (x, bottom) = (|time: f64| LEFT + (WIDTH - LEFT - RIGHT) * time / end, row * jobs as f64 + 4.0);
    let mut svg = format!("<svg viewBox='0 0 {WIDTH} {}' role='img' aria-label='timeline'>", bottom + 24.0);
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
