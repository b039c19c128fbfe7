//! Files of weights. Every row has a name, so that a file keeps its meaning when features are added or reordered.
//!
//! ```text
//! version mine          # what result tables call these weights
//! network premise       # then `match`, `tuple` and `clause`
//! place 0.1 -0.2 ...    # a feature, and its weight in each hidden unit
//! bias 0.3 0.0 ...
//! output 0.5 -0.4 ...
//! ```

/// The version of `weights/default.txt`, and the name and the rows of each of its networks.
#[allow(clippy::approx_constant, reason = "a weight may happen to be near one")]
static BUILT_IN: (&str, &[(&str, &Rows)]) = include!(concat!(env!("OUT_DIR"), "/weights.rs"));

/// The units of a network's hidden layer.
pub(super) const HIDDEN: usize = 32;
pub(super) const BIAS: &str = "bias";
pub(super) const OUTPUT: &str = "output";

pub(super) type Row = [f32; HIDDEN];
/// One network's weights, each row with its name.
pub(super) type Rows = [(&'static str, Row)];

pub(super) fn find<'a>(rows: &'a Rows, name: &str) -> Option<&'a (&'static str, Row)> {
    rows.iter().find(|row| row.0 == name)
}

/// What a network prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Candidates {
    Premises,
    Matches,
    Tuples,
    Clauses,
}

impl Candidates {
    const ALL: [Self; 4] = [Self::Premises, Self::Matches, Self::Tuples, Self::Clauses];

    pub(super) fn name(self) -> &'static str {
        ["premise", "match", "tuple", "clause"][self as usize]
    }

    pub(super) fn built_in(self) -> &'static Rows {
        BUILT_IN.1.iter().find(|network| network.0 == self.name()).expect("every network is built in").1
    }
}

/// The weights of all networks, from a user's file.
#[derive(Debug)]
pub(crate) struct Weights {
    declared_version: String,
    /// The rows of each are sorted by name.
    networks: [Vec<(&'static str, Row)>; 4],
}

impl Weights {
    /// An error is `line:column: cause`.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let text = text.replace("\r\n", "\n");
        let mut lines = lines(&text);
        let first = lines.next().ok_or("1:1: the file has no weights")?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        if first.key != "version" {
            return Err(first.fault(first.key, "a file of weights starts with `version NAME`"));
        } else if !first.rest.starts_with(|c: char| c.is_ascii_alphanumeric()) || !first.rest.chars().all(is_plain) {
            return Err(first.fault(first.rest, "a version is a letter or digit, then more of them or `.`, `_`, `-`"));
        }
        let (mut networks, mut heads) = (<[Vec<_>; 4]>::default(), [None; 4]);
        let (mut current, mut last) = (None, first);
        for line in lines {
            last = line;
            if line.key == "network" {
                let named = Candidates::ALL.into_iter().find(|it| it.name() == line.rest).ok_or_else(|| {
                    line.fault(
                        line.rest,
                        &format!("expected one of {}", Candidates::ALL.map(Candidates::name).join(", ")),
                    )
                })?;
                if heads[named as usize].replace(line).is_some() {
                    return Err(line.fault(line.rest, &format!("the network `{}` is given twice", line.rest)));
                }
                current = Some(named);
                continue;
            }
            let network = current.ok_or_else(|| line.fault(line.key, "expected `network NAME` before the rows"))?;
            let &(name, _) = find(network.built_in(), line.key).ok_or_else(|| {
                line.fault(line.key, &format!("the network `{}` has no feature `{:.40}`", network.name(), line.key))
            })?;
            let rows = &mut networks[network as usize];
            match rows.binary_search_by_key(&name, |&(name, _)| name) {
                Ok(_) => return Err(line.fault(line.key, &format!("the row `{name}` is given twice"))),
                Err(place) => rows.insert(place, (name, line.row()?)),
            }
        }
        for (network, (rows, head)) in Candidates::ALL.map(Candidates::name).iter().zip(networks.iter().zip(heads)) {
            let head =
                head.ok_or_else(|| last.fault(last.key, &format!("the file ends without `network {network}`")))?;
            if let Some(row) = [BIAS, OUTPUT].into_iter().find(|&row| find(rows, row).is_none()) {
                return Err(head.fault(head.key, &format!("the network `{network}` lacks the row `{row}`")));
            }
        }
        Ok(Self { declared_version: first.rest.into(), networks })
    }

    /// A feature without a row is one that the network was trained without.
    pub(super) fn rows(&self, candidates: Candidates) -> &Rows {
        &self.networks[candidates as usize]
    }

    pub(crate) fn built_in_version() -> &'static str {
        BUILT_IN.0
    }

    /// What a result table calls them. It includes a hash, so that an edited copy cannot pass for its original.
    pub(crate) fn version(&self) -> String {
        let is_built_in = |network: Candidates| network.built_in().iter().all(|row| self.rows(network).contains(row));
        if Candidates::ALL.into_iter().all(is_built_in) {
            return Self::built_in_version().into();
        }
        let bytes = self
            .networks
            .iter()
            .flatten()
            .flat_map(|(name, row)| name.bytes().chain(row.iter().flat_map(|weight| weight.to_le_bytes())));
        let mut checksum = flate2::Crc::new();
        checksum.update(&Vec::from_iter(bytes));
        format!("{}#{:08x}", self.declared_version, checksum.sum())
    }
}

/// A line that is not blank: its first word, and the rest without the comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
    key: &'a str,
    rest: &'a str,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.split(['\n', '\r'])).filter_map(|(number, text)| {
        let content = text.split_once('#').map_or(text, |(content, _)| content).trim();
        let (key, rest) = content.split_at(content.find([' ', '\t']).unwrap_or(content.len()));
        (!key.is_empty()).then(|| Line { number, text, key, rest: rest.trim_start() })
    })
}

impl Line<'_> {
    fn row(self) -> Result<Row, String> {
        let (mut row, mut count) = ([0.0; HIDDEN], 0);
        for word in self.rest.split_ascii_whitespace() {
            let weight = word.parse().ok().filter(|weight: &f32| weight.is_finite());
            let weight = weight
                .ok_or_else(|| self.fault(word, &format!("expected a number such as -0.25, found `{word:.40}`")))?;
            if let Some(place) = row.get_mut(count) {
                *place = weight;
            }
            count += 1;
        }
        match count {
            HIDDEN => Ok(row),
            _ => Err(self.fault(self.key, &format!("`{}` has {count} numbers, and a row takes {HIDDEN}", self.key))),
        }
    }

    /// `part` is a slice of the line.
    fn fault(self, part: &str, cause: &str) -> String {
        let before = &self.text[..part.as_ptr().addr() - self.text.as_ptr().addr()];
        format!("{}:{}: {cause}", self.number, before.chars().count() + 1)
    }
}
