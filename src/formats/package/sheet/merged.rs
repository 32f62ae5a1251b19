//! Merged cells. One that spans rows speaks for each of them: it may be their access mode. Across
//! columns only a restriction does.

use calamine::Dimensions;

use super::grid::WIDEST;
use super::modes;

pub fn fill(rows: &mut [Vec<Box<str>>], merges: &[Dimensions]) {
    for &Dimensions { start: (top, left), end: (bottom, right) } in merges {
        let first = rows.get(top as usize).and_then(|row| row.get(left as usize));
        let Some(first) = first.filter(|it| !it.is_empty()).cloned() else { continue };
        let right = if modes::is_restriction(&first) { right } else { left };
        let end = WIDEST.min(right as usize + 1);
        for row in rows.iter_mut().take(bottom as usize + 1).skip(top as usize) {
            row.resize(row.len().max(end), Box::default());
            row.iter_mut().take(end).skip(left as usize).for_each(|cell| cell.clone_from(&first));
        }
    }
}
