//! A comparison as one page, which holds its own files for papers, and as those files.

use std::fmt::Write;

use super::grid::Grid;
use super::plots::{self, Curve};
use super::{Comparison, escaped, opening};

/// Okabe and Ito's colours, which most people can tell apart. The curves after them are dashed.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

/// A name, and the text.
type File = (String, String);

fn both(name: &str, grid: &Grid) -> [File; 2] {
    [(format!("{name}.csv"), grid.csv()), (format!("{name}.tex"), grid.latex())]
}

/// Links that hold the files themselves.
fn downloads(files: &[File]) -> String {
    let link = |(name, text): &File| {
        let mut address = String::from("data:application/octet-stream,");
        for byte in text.bytes() {
            let is_plain = byte.is_ascii_alphanumeric() || b"-_.,/=:".contains(&byte);
            _ = if is_plain { address.write_char(byte.into()) } else { write!(address, "%{byte:02X}") };
        }
        format!("<a download='{name}' href='{address}'>{name}</a>")
    };
    format!("<p class=note>Save {}</p>\n", Vec::from_iter(files.iter().map(link)).join(", "))
}

impl Comparison<'_> {
    fn cactus(&self) -> File {
        let times = |by: usize| {
            self.problems.iter().filter_map(|&it| Some(self.solutions(it).find(|it| it.0 == by)?.1)).collect()
        };
        let best = self.problems.iter().filter_map(|&it| self.solutions(it).map(|(_, time)| time).reduce(f64::min));
        let mut curves =
            vec![Curve { name: "virtual best", colour: "#000000", width: 1.0, is_dashed: true, times: best.collect() }];
        for (at, strategy) in self.shown().into_iter().enumerate() {
            let (colour, is_dashed) = (COLOURS[at % COLOURS.len()], at >= COLOURS.len());
            curves.push(Curve { name: self.label(strategy), colour, width: 2.0, is_dashed, times: times(strategy) });
        }
        ("cactus.svg".into(), plots::cactus(curves, self.seconds, true))
    }

    /// For each shown strategy but the baseline. The files are numbered by the strategies' ranks.
    fn scatters(&self) -> impl Iterator<Item = (usize, File)> {
        self.shown().into_iter().filter(|&strategy| strategy != self.baseline).map(|strategy| {
            let rank = 1 + self.strategies.iter().position(|&it| it == strategy).expect("each has a rank");
            let plot = plots::scatter(
                [self.baseline, strategy].map(|it| self.label(it)),
                self.pairs(strategy).collect(),
                self.seconds,
            );
            (strategy, (format!("scatter-{rank}.svg"), plot))
        })
    }

    /// Their tables have every strategy.
    pub(crate) fn files(&self) -> Vec<File> {
        let mut files = Vec::from(both("summary", &self.summary()));
        if let Some([solved, par2]) = self.families(&self.strategies) {
            files.extend([both("solved", &solved), both("par2", &par2)].concat());
        }
        let lists = [
            ("unique", self.unique()),
            ("changes", self.changes(&self.strategies)),
            ("disagreements", self.disagreements()),
        ];
        files.extend(lists.map(|(name, grid)| (format!("{name}.csv"), grid.csv())));
        files.extend([self.cactus()].into_iter().chain(self.scatters().map(|(_, file)| file)));
        files
    }

    pub(crate) fn html(&self, title: &str) -> String {
        let (count, seconds, shown) = (self.strategies.len(), self.seconds, self.shown());
        let sentence = format!("{count} strategies on {} problems, within {seconds} s.", self.problems.len());
        let mut page = opening(title, &sentence, self.table);
        let mut section = |title: &str, note: &str, body: String| {
            _ = write!(page, "<h2>{title}</h2>\n<p class=note>{note}</p>\n{body}")
        };
        let saveable = |name: &str, grid: &Grid| grid.html() + &downloads(&both(name, grid));
        let folded = |name: &str, summary: String, grid: Grid| match grid.rows.is_empty() {
            true => "<p>There are none.</p>\n".into(),
            false => {
                let link = downloads(&[(format!("{name}.csv"), grid.csv())]);
                format!("<details><summary>{summary}</summary>\n{}{link}</details>\n", grid.html())
            }
        };
        let picture = |file: File| format!("{}\n{}", file.1, downloads(std::slice::from_ref(&file)));

        let words = "<b>PAR-2</b> is the mean time in seconds, where an unsolved problem counts as twice the limit. So does one that was \
            <b>not run</b>. The <b>virtual best</b> takes the quickest strategy on each problem.";
        section("Solved", words, saveable("summary", &self.summary()));
        let fewer = if shown.len() < count {
            format!(" From here on only {} strategies are shown.", shown.len())
        } else {
            String::new()
        };
        section(
            "Solved in time",
            &format!("How many problems each has solved after so many seconds.{fewer}"),
            picture(self.cactus()),
        );
        if let Some([solved, par2]) = self.families(&shown) {
            section("Solved by family", "Higher is better.", saveable("solved", &solved));
            section("PAR-2 by family", "Lower is better.", saveable("par2", &par2));
        }
        let mut pairs = String::new();
        for (strategy, plot) in self.scatters() {
            let [gained, lost] = self.gains_and_losses(strategy).map(|problems| problems.len());
            _ = write!(
                pairs,
                "<h3 class=name>{}</h3>\n<div class=square>{}</div>\n",
                escaped(&self.name(strategy)),
                picture(plot)
            );
            let none = "<p>No problem is gained or lost.</p>\n";
            pairs += &if gained + lost == 0 {
                none.into()
            } else {
                folded("changes", format!("{gained} gained, {lost} lost"), self.changes(&[strategy]))
            };
        }
        if count > 1 {
            let words = "on the problems that both were run on. Below the diagonal, the other is quicker. The pointer shows a dot's problem.";
            section(
                "Gained and lost",
                &format!("Against <b>{}</b>, {words}", escaped(&self.name(self.baseline))),
                pairs,
            );
            let unique = self.unique();
            section(
                "Unique solves",
                "The problems that only one strategy solves.",
                folded("unique", format!("{} problems", unique.rows.len()), unique),
            );
        }
        let (cases, words) =
            (self.disagreements(), "A wrong answer does not count. Where it is not known which is wrong, none does.");
        section("Disagreements", words, folded("disagreements", format!("{} problems", cases.rows.len()), cases));
        page + "</html>\n"
    }
}
