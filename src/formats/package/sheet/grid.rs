//! Gathers the filled cells of a workbook's sheet, as their formats show them.

use super::MAX_ROWS;
use super::hidden::Hidden;

/// No list has more columns. A cell beyond them is noted apart, so that it costs no memory.
pub(super) const WIDEST: usize = 512;
/// Excel's own limit.
const LONGEST: usize = 1 << 20;

/// What a number format shows of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Shown {
    #[default]
    Whole,
    Month,
    Year,
    /// With leading zeros, up to this many digits.
    Padded(usize),
}

impl Shown {
    pub fn of_format(code: &str) -> Self {
        // Quoted text and brackets, as in `[$-42A]"tháng "mm/yyyy`, show no part of the value.
        let first = code.split(';').next().unwrap_or_default();
        let unquoted: String = first.split('"').step_by(2).collect();
        let bare = unquoted.split(['[', ']']).step_by(2).collect::<String>().to_lowercase();
        match ['d', 'm', 'y'].map(|part| bare.contains(part)) {
            [false, true, true] => Self::Month,
            [false, false, true] => Self::Year,
            _ if bare.len() > 1 && bare.len() < 20 && bare.bytes().all(|it| it == b'0') => {
                Self::Padded(bare.len())
            }
            _ => Self::Whole,
        }
    }
}

#[derive(Default)]
pub(super) struct Grid {
    pub rows: Vec<Vec<Box<str>>>,
    pub hidden: Hidden,
    filled: usize,
}

impl Grid {
    pub fn new(hidden: Hidden) -> Self {
        Self { hidden, ..Self::default() }
    }

    /// With one row more than a spreadsheet may have, which is then refused.
    pub fn is_full(&self) -> bool {
        self.filled > MAX_ROWS
    }

    pub fn put(&mut self, (row, column): (usize, usize), text: &str) {
        if text.trim().is_empty() || self.is_full() {
            return;
        } else if column >= WIDEST || row >= LONGEST {
            return self.hidden.add_stray(row, column, text);
        }
        self.rows.resize_with(self.rows.len().max(row + 1), Vec::new);
        let Some(cells) = self.rows.get_mut(row) else { return };
        self.filled += usize::from(cells.is_empty());
        cells.resize(cells.len().max(column + 1), Box::default());
        cells.get_mut(column).into_iter().for_each(|cell| *cell = text.into());
    }

    pub fn put_number(&mut self, at: (usize, usize), number: f64, shown: Shown) {
        match shown {
            Shown::Padded(digits) if number >= 0.0 && number.fract() == 0.0 => {
                self.put(at, &format!("{number:0>digits$}"))
            }
            _ => self.put(at, &number.to_string()),
        }
    }

    pub fn put_date(
        &mut self,
        at: (usize, usize),
        (year, month, day): (u16, u8, u8),
        shown: Shown,
    ) {
        let whole = format!("{year:04}-{month:02}-{day:02}");
        let may_be_year = super::dates::typed_year(&whole).is_some();
        self.hidden.typed_years.extend(may_be_year.then_some(at));
        match shown {
            Shown::Month if !may_be_year => self.put(at, &format!("{month:02}/{year:04}")),
            Shown::Year if !may_be_year => self.put(at, &format!("{year:04}")),
            _ => self.put(at, &whole),
        }
    }
}
