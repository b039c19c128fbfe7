//! Sets a part of the problems aside, to judge by them what was learned from the others.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::bench::Problem;
use super::table::{FamilyRule, scramble};

/// One problem or family in so many is held out.
const HELD_OUT: u64 = 5;

/// The problems to learn from and the held-out ones, both shuffled. A problem's side depends only on its family, or
/// else on its name in the folder, so it stays the same when problems are added.
pub(crate) fn split(
    mut problems: Vec<Problem>,
    folder: &Path,
    rule: Option<&FamilyRule>,
    holds_out: bool,
) -> Result<[Vec<Problem>; 2], String> {
    let folder = folder.strip_prefix(".").unwrap_or(folder);
    let hash = |it: &Problem| {
        scramble(&Path::new(&it.path).strip_prefix(folder).unwrap_or(it.path.as_ref()).to_string_lossy())
    };
    problems.sort_by_cached_key(hash);
    if let Some(rule) = rule {
        if let FamilyRule::Logic = rule {
            return Err("--family logic is for tables; here a family is told by the problem's name".into());
        }
        problems.iter_mut().for_each(|problem| problem.family = rule.of_name(&problem.path));
    }
    if !holds_out {
        return Ok([problems, Vec::new()]);
    }
    let key = |it: &Problem| it.family.as_deref().filter(|_| rule.is_some()).map_or_else(|| hash(it), scramble);
    let keys = std::collections::BTreeSet::from_iter(problems.iter().map(key));
    let (Some(&first), Some(&last), 2..) = (keys.first(), keys.last(), keys.len()) else {
        let what = if problems.len() < 2 { "problems" } else { "families" };
        return Err(format!("this needs at least two {what}, since some are held out"));
    };
    let drawn = keys.iter().filter(|key| key.is_multiple_of(HELD_OUT)).count();
    let is_held_out = |key: u64| match drawn {
        0 => key == last,
        _ if drawn == keys.len() => key == first,
        _ => key.is_multiple_of(HELD_OUT),
    };
    Ok(problems.into_iter().partition(|problem| !is_held_out(key(problem))).into())
}

/// The same once more, of the problems to learn from. Their hashes have been used, so families count as they come.
pub(crate) fn split_again(problems: &[Problem]) -> [Vec<Problem>; 2] {
    let mut numbers = FxHashMap::default();
    let is_kept = |problem: &Problem| {
        let next = numbers.len() as u64 + 1;
        !numbers
            .entry(problem.family.clone().unwrap_or_else(|| problem.path.clone()))
            .or_insert(next)
            .is_multiple_of(HELD_OUT)
    };
    problems.iter().cloned().partition(is_kept).into()
}
