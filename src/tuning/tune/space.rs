//! The strategies among which tuning chooses. Each is known by its name in the table.

use fastrand::Rng;

use crate::schedule::{BUILT_IN, Class, Classified, Feature, Schedule, catalogue};
use crate::strategy::Strategy;
use crate::tuning::bench::Contestant;

pub(crate) trait Space: Sync {
    /// What a user gets without tuning, and what a report calls that.
    fn baseline(&self) -> (Contestant, &str);
    /// The text of a schedule file that runs the baseline.
    fn baseline_file(&self) -> String;
    /// `None` if the name is not of this space.
    fn contestant(&self, name: &str) -> Option<Contestant>;
    /// Those that are known to be good on such a problem.
    fn seeds(&self, class: &Class, wants_model: bool) -> Vec<String>;
    /// A random one, whose settings are mostly those of one model or another.
    fn drawn(&self, models: &[String], class: &Class, random: &mut Rng) -> String;
    /// With a few settings changed, some to those of the partner.
    fn mutated(&self, name: &str, partner: &str, class: &Class, random: &mut Rng) -> String;
    /// How many settings differ from the defaults.
    fn settings(&self, name: &str) -> usize;
    /// With the settings at these places back at their defaults.
    fn without(&self, name: &str, places: &[usize]) -> Option<String>;
}

/// The SPECs of this program.
pub(crate) struct Specs {
    /// The built-in schedule to beat.
    intent: String,
    /// That one, and the one for models.
    schedules: [Schedule; 2],
}

impl Specs {
    pub(crate) fn new(intent: &str) -> Self {
        Self { intent: intent.into(), schedules: [intent, "sat"].map(catalogue::built_in) }
    }
}

fn parsed(name: &str) -> Strategy {
    name.parse().expect("it is of this space")
}

fn is_higher_order(class: &Class) -> bool {
    class.has(Feature::HigherOrder) == Some(true)
}

impl Space for Specs {
    fn baseline(&self) -> (Contestant, &str) {
        (Contestant::schedule(&self.intent, false).expect("it is built in"), "the built-in schedule")
    }

    fn baseline_file(&self) -> String {
        BUILT_IN.iter().find(|(name, _)| *name == self.intent).expect("it is built in").1.into()
    }

    fn contestant(&self, name: &str) -> Option<Contestant> {
        name.parse::<Strategy>().ok().map(|_| Contestant::strategy(name.into()))
    }

    fn seeds(&self, class: &Class, wants_model: bool) -> Vec<String> {
        let slices = self.schedules[usize::from(wants_model)].unfolded(class, f64::INFINITY, None);
        slices.into_iter().map(|slice| slice.strategy.canonical().to_string()).collect()
    }

    fn drawn(&self, models: &[String], class: &Class, random: &mut Rng) -> String {
        let models = Vec::from_iter(models.iter().map(|name| parsed(name)));
        models[random.usize(..models.len())].redrawn(&models, is_higher_order(class), random).to_string()
    }

    fn mutated(&self, name: &str, partner: &str, class: &Class, random: &mut Rng) -> String {
        parsed(name).mutated(&parsed(partner), is_higher_order(class), random).to_string()
    }

    fn settings(&self, name: &str) -> usize {
        name.matches('=').count()
    }

    fn without(&self, name: &str, places: &[usize]) -> Option<String> {
        let (settings, head): (Vec<&str>, Vec<&str>) = name.split_whitespace().partition(|word| word.contains('='));
        let kept = (0..settings.len()).filter(|at| !places.contains(at)).map(|at| settings[at]);
        let spec = Vec::from_iter(head.into_iter().chain(kept)).join(" ");
        Some(spec.parse::<Strategy>().ok()?.canonical().to_string())
    }
}
