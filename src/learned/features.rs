//! The numbers that describe a candidate to a network, each under the name by which weights and examples know it.

#[derive(Clone, Copy)]
pub(crate) struct Features<const N: usize> {
    pub(crate) names: &'static [&'static str; N],
    pub(crate) values: [f32; N],
}

/// Makes [`Features`] of `name: value` pairs, so that a name cannot drift from the code that computes it.
macro_rules! features {
    ($($name:ident: $value:expr,)+) => {
        $crate::learned::Features { names: &[$(stringify!($name)),+], values: [$($value),+] }
    };
}
pub(crate) use features;

/// The binary logarithm of a positive number, by straight lines between the powers of two.
#[inline]
pub(crate) fn log2(value: f32) -> f32 {
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32
}

/// One, halved so many times, by the same straight lines.
#[inline]
pub(crate) fn halved(times: f32) -> f32 {
    f32::from_bits(1f32.to_bits() - (times * (1 << 23) as f32) as u32)
}

/// How a count enters a network.
#[inline]
pub(crate) fn log(count: impl TryInto<u32>) -> f32 {
    log2(1.0 + count.try_into().unwrap_or(u32::MAX) as f32)
}

#[inline]
pub(crate) fn flag(value: bool) -> f32 {
    f32::from(u8::from(value))
}
