//! Sets a part of the problems aside, to judge by them what was learned from the others.

use std::path::Path;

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

/// The same once more, of the problems to learn from. Their hashes have been used, so it goes by their places.
pub(crate) fn split_again(problems: &[Problem]) -> [Vec<Problem>; 2] {
    let side =
        |is_held_out| (1..).zip(problems).filter(move |(at, _): &(u64, _)| at.is_multiple_of(HELD_OUT) == is_held_out);
    [false, true].map(|is_held_out| side(is_held_out).map(|(_, problem)| problem.clone()).collect())
}
