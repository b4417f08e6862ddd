//! The way in which a group of keys is declared, so that the manual's table of them is made from the code.

/// What the manual says of one key.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// Its name in its group.
    pub name: &'static str,
    /// What it is, and its default.
    pub meaning: &'static str,
    /// Whether its group needs it.
    pub is_needed: bool,
}

/// Declares a group: first the keys that it needs, and after `..` those that may be left out.
macro_rules! group {
    (
        $(#[$attribute:meta])* $name:ident {
            $($(#[doc = $needed_doc:literal])+ $needed:ident: $needed_type:ty,)*
            ..
            $($(#[doc = $doc:literal])+ $key:ident: $type:ty,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            $($(#[doc = $needed_doc])+ pub $needed: $needed_type,)*
            $($(#[doc = $doc])+ #[serde(default, skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
        }

        impl $name {
            /// Its keys.
            pub const KEYS: &[$crate::Key] = &[
                $($crate::Key { name: stringify!($needed), meaning: concat!($($needed_doc),+), is_needed: true },)*
                $($crate::Key { name: stringify!($key), meaning: concat!($($doc),+), is_needed: false },)*
            ];
        }
    };
}
