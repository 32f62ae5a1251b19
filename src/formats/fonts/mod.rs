//! Liberation Serif and Sans: the metrics of Times New Roman and Arial, with every Vietnamese letter.

mod cmap;
mod font;

pub(crate) use self::cmap::to_unicode;
pub(crate) use self::font::{Font, Segment};

macro_rules! face {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".ttf"))
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Regular,
    Bold,
    Italic,
    BoldItalic,
}

impl Style {
    /// As a font's name states it.
    pub(crate) fn named(name: &str) -> Self {
        match (name.contains("Bold"), name.contains("Italic") || name.contains("Oblique")) {
            (false, false) => Self::Regular,
            (true, false) => Self::Bold,
            (false, true) => Self::Italic,
            (true, true) => Self::BoldItalic,
        }
    }

    pub fn serif(self) -> &'static [u8] {
        match self {
            Self::Regular => face!("serif-regular"),
            Self::Bold => face!("serif-bold"),
            Self::Italic => face!("serif-italic"),
            Self::BoldItalic => face!("serif-bold-italic"),
        }
    }

    pub fn sans(self) -> &'static [u8] {
        match self {
            Self::Regular => face!("sans-regular"),
            Self::Bold => face!("sans-bold"),
            Self::Italic => face!("sans-italic"),
            Self::BoldItalic => face!("sans-bold-italic"),
        }
    }
}
