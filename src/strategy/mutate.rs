//! Random changes to a strategy, drawn from the table of options.

use fastrand::Rng;

use super::options::Owner;
use super::{EngineKind, OptionInfo, Options, Strategy, Technique};

/// Up to so many in a hundred options of a random strategy get a value that no model suggests.
const MOST_NOVELTY: u32 = 10;

impl Strategy {
    /// Changes a few things, some of them to what `partner` has. The options of lowering matter only with higher-order problems.
    pub(crate) fn mutated(&self, partner: &Self, is_higher_order: bool, random: &mut Rng) -> Self {
        let (mut child, table) = (self.clone().canonical(), Options::table());
        // Small changes refine a strategy, and large ones solve other problems.
        let most = 3 << random.u32(..4);
        for _ in 0..random.usize(1..=most) {
            let (own, theirs) = (child.options.shown(), partner.options.shown());
            let matters = |option: &OptionInfo| is_higher_order || option.owner != Owner::LoweringOptions;
            let usable =
                Vec::from_iter((0..table.len()).filter(|&at| matters(&table[at]) && child.has_use_for(&table[at])));
            let differing = Vec::from_iter(usable.iter().filter(|&&at| own[at] != theirs[at]));
            let (at, value) = match (random.u32(..10), random.choice(differing)) {
                (0, _) => {
                    child.recompose(random);
                    continue;
                }
                (1..4, Some(&at)) => (at, theirs[at].clone()),
                _ => {
                    let at = usable[random.usize(..usable.len())];
                    (at, neighbour(&table[at], &own[at], random))
                }
            };
            child.options.set(&table[at].name, &value).expect("the value is one of the option's");
        }
        child.tidied(&table)
    }

    /// A random strategy of this one's engine. Most values that an option could have are useless, so each is
    /// mostly taken from one of the `models`, as often as those have it.
    pub(crate) fn redrawn(&self, models: &[Self], is_higher_order: bool, random: &mut Rng) -> Self {
        let (mut child, table) = (self.clone().canonical(), Options::table());
        let kin = models.iter().filter(|model| model.engine() == self.engine()).chain([self]);
        let (values, novelty) = (Vec::from_iter(kin.map(|it| it.options.shown())), random.u32(1..=MOST_NOVELTY));
        for (at, option) in table.iter().enumerate().filter(|(_, option)| option.owner != Owner::EngineOptions) {
            let usual = &values[random.usize(..values.len())][at];
            let value = if random.u32(..100) < novelty { neighbour(option, usual, random) } else { usual.clone() };
            let value =
                if is_higher_order || option.owner != Owner::LoweringOptions { &value } else { &option.default };
            child.options.set(&option.name, value).expect("the value is one of the option's");
        }
        child.tidied(&table)
    }

    /// The same strategy, with other luck.
    pub(crate) fn shuffled(mut self, random: &mut Rng) -> Self {
        let options = &mut self.options;
        (options.instantiation.shuffle, options.preprocess.seed) = (true, random.u32(1..=1_000_000));
        options.preprocess.noise = options.preprocess.noise.max([0, 4, 8, 16][random.usize(..4)]);
        self
    }

    /// So that strategies which cannot differ are spelled alike.
    fn tidied(mut self, table: &[OptionInfo]) -> Self {
        for option in table {
            if !self.has_use_for(option) {
                self.options.set(&option.name, &option.default).expect("a default is legal");
            }
        }
        if self.engine() == EngineKind::FiniteModels {
            self.composition = vec![vec![Technique::Enumerate]];
        }
        self
    }

    fn has_use_for(&self, option: &OptionInfo) -> bool {
        match (option.owner, self.engine()) {
            (Owner::PreprocessOptions | Owner::EngineOptions | Owner::LoweringOptions, _) => true,
            (owner, EngineKind::FiniteModels) => owner == Owner::FiniteModelsOptions,
            (Owner::FiniteModelsOptions, _) => false,
            _ => option.techniques.is_empty() || option.techniques.iter().any(|&reader| self.has(reader)),
        }
    }

    /// Removes a technique, or puts it in another place.
    fn recompose(&mut self, random: &mut Rng) {
        let (moved, groups) = (Technique::ALL[random.usize(..Technique::ALL.len())], &mut self.composition);
        let was_there = groups.iter().flatten().any(|&technique| technique == moved);
        groups.iter_mut().for_each(|group| group.retain(|&technique| technique != moved));
        groups.retain(|group| !group.is_empty());
        match (random.u32(..3), random.choice(0..groups.len())) {
            (0, Some(_)) if was_there => {}
            (1, Some(group)) => groups[group].push(moved),
            _ => groups.insert(random.usize(..=groups.len()), vec![moved]),
        }
    }
}

impl Options {
    /// The seed of this strategy's shuffles, in a run with that one.
    pub(crate) fn seed_in(&self, run: u64) -> u64 {
        run ^ u64::from(self.preprocess.seed) << 32
    }
}

/// Another word, or a number that is up to four times larger or smaller.
fn neighbour(option: &OptionInfo, value: &str, random: &mut Rng) -> String {
    let Some((low, high)) = option.values.split_once("..") else {
        return random
            .choice(Vec::from_iter(option.values.split('|').filter(|&it| it != value)))
            .unwrap_or(value)
            .into();
    };
    let [low, high, value] = [low, high, value].map(|number| number.parse::<u64>().expect("the option is a number"));
    let next = match random.u32(..5) {
        _ if value == 0 => 1 << random.u32(..=high.ilog2() / 2),
        0 => value / 4,
        1 => value / 2,
        2 => value + value.div_ceil(2),
        3 => value * 2,
        _ => value * 4,
    };
    next.clamp(low, high).to_string()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn mutation_reaches_every_option_and_gives_only_legal_strategies() {
        let (mut random, mut strategy) = (Rng::with_seed(1), "c;e+u".parse::<Strategy>().unwrap());
        let (partner, mut keys) = (strategy.clone(), BTreeSet::new());
        for _ in 0..2000 {
            strategy = strategy.mutated(&partner, true, &mut random);
            let spec = strategy.to_string();
            assert_eq!(spec.parse::<Strategy>().as_ref(), Ok(&strategy));
            keys.extend(spec.split(' ').filter_map(|word| Some(word.split_once('=')?.0.to_owned())));
        }
        assert_eq!(keys, Options::table().into_iter().map(|option| option.name).collect());
    }
}
