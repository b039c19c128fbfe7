//! The types that an option can have, and the macros that declare the table.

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
    pub(crate) values: String,
    pub(crate) default: String,
    pub(crate) help: &'static str,
    /// Whether it acts before the search.
    pub(crate) preprocesses: bool,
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

/// Declares `Options` from rows `field: type [range] = default, "help";`, in groups that say whether
/// they are of preprocessing. A key is its field's name with hyphens.
macro_rules! options {
    ($(preprocesses: $early:literal {
        $($field:ident: $type:ty $([$low:literal..=$high:literal])? = $default:expr, $help:literal;)+
    })+) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub(crate) struct Options { $($(#[doc = $help] pub(crate) $field: $type,)+)+ }

        impl Default for Options {
            fn default() -> Self {
                Self { $($($field: $default,)+)+ }
            }
        }

        impl Options {
            /// Every option, in the table's order.
            pub(crate) fn table() -> Vec<super::OptionInfo> {
                vec![$($(super::OptionInfo {
                    name: stringify!($field).replace('_', "-"),
                    values: [$(format!("{}..{}", $low, $high),)? <$type>::values()][0].clone(),
                    default: Self::default().$field.show(),
                    help: $help,
                    preprocesses: $early,
                },)+)+]
            }

            /// The current values, in the table's order.
            pub(super) fn shown(&self) -> Vec<String> {
                vec![$($(self.$field.show(),)+)+]
            }

            /// `None` if there is no such key, or the value is not one of its own.
            pub(super) fn set(&mut self, key: &str, text: &str) -> Option<()> {
                let field = Some(key).filter(|key| !key.contains('_'))?.replace('-', "_");
                match field.as_str() {
                    $($(stringify!($field) => {
                        self.$field = <$type as Setting>::parse(text)$(.filter(|n| ($low..=$high).contains(n)))??;
                    })+)+
                    _ => return None,
                }
                Some(())
            }
        }
    };
}
pub(super) use options;
