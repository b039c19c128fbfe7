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
pub(crate) const HIDDEN: usize = 64;
pub(crate) const BIAS: &str = "bias";
pub(crate) const OUTPUT: &str = "output";

pub(crate) type Row = [f32; HIDDEN];
/// One network's weights, each row with its name.
pub(crate) type Rows = [(&'static str, Row)];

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
    pub(crate) const ALL: [Self; 4] = [Self::Premises, Self::Matches, Self::Tuples, Self::Clauses];

    pub(crate) fn name(self) -> &'static str {
        ["premise", "match", "tuple", "clause"][self as usize]
    }

    pub(crate) fn built_in(self) -> &'static Rows {
        BUILT_IN.1.iter().find(|network| network.0 == self.name()).expect("every network is built in").1
    }
}

/// The weights of all networks, from a user's file.
#[derive(Clone, Debug)]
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
        if first.key != "version" {
            return Err(first.fault(first.key, "a file of weights starts with `version NAME`"));
        } else if let Err(cause) = Self::check_version(first.rest) {
            return Err(first.fault(first.rest, cause));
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

    pub(crate) fn check_version(name: &str) -> Result<String, &'static str> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        let is_name = name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(is_plain);
        is_name.then(|| name.into()).ok_or("a version is a letter or digit, then more of them or `.`, `_`, `-`")
    }

    /// The given weights or else the built-in ones, under this name, to be trained.
    pub(crate) fn starting_from(given: Option<&Self>, version: &str) -> Self {
        let mut weights = Self { declared_version: version.into(), networks: Default::default() };
        for network in Candidates::ALL {
            weights.set(network, given.map_or(network.built_in(), |given| given.rows(network)).into());
        }
        weights
    }

    pub(crate) fn set(&mut self, candidates: Candidates, mut rows: Vec<(&'static str, Row)>) {
        rows.sort_by_key(|&(name, _)| name);
        self.networks[candidates as usize] = rows;
    }

    /// A feature without a row is one that the network was trained without.
    pub(crate) fn rows(&self, candidates: Candidates) -> &Rows {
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

/// The text of a file, with the rows in the order of the built-in ones.
impl std::fmt::Display for Weights {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "version {}", self.declared_version)?;
        for network in Candidates::ALL {
            writeln!(f, "\nnetwork {}", network.name())?;
            for (name, row) in network.built_in().iter().filter_map(|(name, _)| find(self.rows(network), name)) {
                writeln!(f, "{name} {}", row.map(|weight| weight.to_string()).join(" "))?;
            }
        }
        Ok(())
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
