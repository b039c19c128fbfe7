//! The types that an option can have, and the macros that declare the table.

use super::Technique;
use super::options::Owner;

/// A type of option value.
pub(super) trait Setting: Sized {
    fn parse(text: &str) -> Option<Self>;
    fn show(&self) -> String;
    /// The legal values, for help and errors.
    fn values() -> String;
}

impl Setting for bool {
    fn parse(text: &str) -> Option<Self> {
        match text {
            "on" => Some(true),
            "off" => Some(false),
            _ => None,
        }
    }

    fn show(&self) -> String {
        if *self { "on" } else { "off" }.into()
    }

    fn values() -> String {
        "on|off".into()
    }
}

impl Setting for u32 {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }

    fn show(&self) -> String {
        self.to_string()
    }

    fn values() -> String {
        format!("0..{}", Self::MAX)
    }
}

/// One row of the table.
pub(crate) struct OptionInfo {
    pub(crate) name: String,
    /// A key under which it was released.
    pub(crate) alias: Option<&'static str>,
    pub(crate) values: String,
    pub(crate) default: String,
    pub(crate) help: &'static str,
    pub(crate) owner: Owner,
    /// What the owner is called in the manual.
    pub(crate) heading: &'static str,
    /// The techniques that read it; none if that does not depend on the techniques.
    pub(crate) techniques: &'static [Technique],
}

/// Declares an enum whose variants are written as the given words.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($variant),+ }

        impl Setting for $name {
            fn parse(text: &str) -> Option<Self> {
                match text { $($word => Some(Self::$variant),)+ _ => None }
            }

            fn show(&self) -> String {
                match self { $(Self::$variant => $word),+ }.into()
            }

            fn values() -> String {
                [$($word),+].join("|")
            }
        }
    };
}
pub(super) use choice;

/// Declares `Options` from groups `field: Type, "heading", for [techniques] { rows }`. A row is
/// `field: type [range] = default, "help";`, and its key is its field's name with hyphens.
macro_rules! options {
    ($($group:ident: $owner:ident, $heading:literal, for [$($reader:ident),*] {
        $($field:ident: $type:ty $([$low:literal..=$high:literal])? = $default:expr, $help:literal
            $(, for [$($own_reader:ident),+])? $(, was $alias:literal)?;)+
    })+) => {
        $(
            #[derive(Clone, Debug, PartialEq, Eq)]
            pub(crate) struct $owner { $(#[doc = $help] pub(crate) $field: $type,)+ }

            impl Default for $owner {
                fn default() -> Self {
                    Self { $($field: $default,)+ }
                }
            }

            impl $owner {
                const READERS: &[super::Technique] = &[$(super::Technique::$reader),*];
            }
        )+

        /// A group of the table.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(clippy::enum_variant_names, reason = "each is named after its group's type")]
        pub(crate) enum Owner { $($owner),+ }

        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub(crate) struct Options {
            $(pub(crate) $group: $owner,)+
            /// No SPEC sets or shows this.
            pub(crate) learning: crate::learned::Learning,
        }

        impl Options {
            pub(super) const ALIASES: &[&str] = &[$($($($alias,)?)+)+];

            /// Every option, in the table's order.
            pub(crate) fn table() -> Vec<super::OptionInfo> {
                vec![$($(super::OptionInfo {
                    name: stringify!($field).replace('_', "-"),
                    alias: [$(Some($alias),)? None][0],
                    values: [$(format!("{}..{}", $low, $high),)? <$type>::values()][0].clone(),
                    default: $owner::default().$field.show(),
                    help: $help,
                    owner: Owner::$owner,
                    heading: $heading,
                    techniques: [$(&[$(super::Technique::$own_reader),+],)? $owner::READERS][0],
                },)+)+]
            }

            /// The current values, in the table's order.
            pub(super) fn shown(&self) -> Vec<String> {
                vec![$($(self.$group.$field.show(),)+)+]
            }

            /// The released key and the present one, if this is a released key.
            pub(super) fn renamed(key: &str) -> Option<(&'static str, &'static str)> {
                match key {
                    $($($($alias => Some(($alias, stringify!($field))),)?)+)+
                    _ => None,
                }
            }

            /// `None` if there is no such key, or the value is not one of its own.
            pub(super) fn set(&mut self, key: &str, text: &str) -> Option<()> {
                let field = Some(key).filter(|key| !key.contains('_'))?.replace('-', "_");
                match Self::renamed(key).map_or(field.as_str(), |(_, field)| field) {
                    $($(stringify!($field) => {
                        let value = <$type as Setting>::parse(text)$(.filter(|n| ($low..=$high).contains(n)))?;
                        self.$group.$field = value?;
                    })+)+
                    _ => return None,
                }
                Some(())
            }
        }
    };
}
pub(super) use options;
