//! Finds damage within a JPEG, which decoders draw without a word. The format has no checksum, but
//! each scan must be made of known codes, and end with its last block (ITU-T T.81, annexes F and G).

use crate::formats::media::picture;

/// Codes up to this length are looked up at once.
const SHORT: u32 = 10;
/// A block's mean lies within 1024. Some encoders overshoot white on purpose.
const GREATEST_MEAN: i64 = 1300;

/// What the file around a JPEG says of it.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    /// Overrules a greater size in the JPEG itself, as it does for the renderer of PDFs.
    pub size: Option<[u32; 2]>,
    /// Its data was cut out of a file that does not say where it ends.
    pub may_run_on: bool,
}

enum Stop {
    Damaged,
    /// It is coded in a way that is not followed here.
    Unknown,
}

struct Table {
    /// By the next [`SHORT`] bits: the length of a code and its symbol, or 0.
    short: Vec<(u8, u8)>,
    /// The longer codes in order, each with the first 16 bits that lie beyond it.
    long: Vec<(u32, (u8, u8))>,
}

impl Table {
    fn new(counts: &[u8], symbols: &[u8]) -> Self {
        let lengths =
            counts.iter().zip(1_u8..).flat_map(|(count, it)| (0..*count).map(move |_| it));
        let (mut table, mut end) = (Self { short: Vec::new(), long: Vec::new() }, 0_u32);
        for code in lengths.zip(symbols.iter().copied()) {
            end += 1 << (16 - code.0);
            if u32::from(code.0) <= SHORT {
                table.short.resize((end >> (16 - SHORT)) as usize, code);
            } else {
                table.long.push((end, code));
            }
        }
        table.short.resize(1 << SHORT, (0, 0));
        table
    }
}

/// The coded data between two markers.
struct Bits {
    /// Without stuffing, and followed by four spare bytes.
    bytes: Vec<u8>,
    at: usize,
}

impl Bits {
    /// Leaves `data` at the next marker.
    fn up_to_marker(data: &mut &[u8]) -> Self {
        let mut bytes = Vec::new();
        loop {
            let (plain, rest) = data.split_at(memchr::memchr(0xFF, data).unwrap_or(data.len()));
            bytes.extend_from_slice(plain);
            *data = match rest {
                [0xFF, 0, after @ ..] => {
                    bytes.push(0xFF);
                    after
                }
                [0xFF, 0xFF, ..] => rest.split_at(1).1,
                _ => {
                    *data = rest;
                    bytes.extend([0xFF; 4]);
                    return Self { bytes, at: 0 };
                }
            };
        }
    }

    /// The next 16.
    fn peek(&self) -> Option<u32> {
        let next = u32::from_be_bytes(*self.bytes.get(self.at / 8..)?.first_chunk()?);
        Some(next << (self.at % 8) >> 16)
    }

    fn take(&mut self, count: u8) -> Option<u32> {
        let value = self.peek()? >> 16_u8.checked_sub(count)?;
        self.at += usize::from(count);
        Some(value)
    }

    fn symbol(&mut self, table: &Table) -> Option<u8> {
        let next = self.peek()?;
        let (length, symbol) = match *table.short.get((next >> (16 - SHORT)) as usize)? {
            (0, _) => table.long.get(table.long.partition_point(|it| it.0 <= next))?.1,
            found => found,
        };
        self.at += usize::from(length);
        Some(symbol)
    }

    /// Whether no more was read than there is, and only padding is left.
    fn is_used_up(&mut self, may_run_on: bool) -> Option<bool> {
        let spare = self.at.wrapping_neg() % 8;
        let last = self.take(spare as u8)?;
        let rest = self.bytes.get(self.at / 8..self.bytes.len() - 4)?;
        let is_padded = last == (1 << spare) - 1 && rest.iter().all(|it| matches!(it, 0 | 0xFF));
        Some(may_run_on || is_padded || (last == 0 && rest.is_empty()))
    }

    /// A block's mean, as its difference from the last one's.
    fn difference(&mut self, table: &Table) -> Option<i64> {
        let size = self.symbol(table)?;
        let value = i64::from(self.take(size)?);
        Some(if value * 2 < 1 << size { value + 1 - (1 << size) } else { value })
    }

    /// The first pass over some of a block's coefficients. Gives those that are not zero, and how
    /// many blocks after it have none.
    fn coefficients(&mut self, table: &Table, [mut at, last]: [u8; 2]) -> Option<(u64, u32)> {
        let mut found = 0;
        while at <= last {
            let symbol = self.symbol(table)?;
            let (zeros, size) = (symbol >> 4, symbol & 15);
            if size == 0 && zeros < 15 {
                return Some((found, (1 << zeros) - 1 + self.take(zeros)?));
            }
            at += zeros + 1;
            if at > last + 1 {
                return None;
            }
            found |= u64::from(size > 0) << (at - 1);
            self.at += usize::from(size);
        }
        Some((found, 0))
    }

    /// A later pass, which has one more bit for each coefficient that is `known` not to be zero.
    fn refinement(
        &mut self,
        table: &Table,
        [mut at, last]: [u8; 2],
        known: &mut u64,
        empty: &mut u32,
    ) -> Option<()> {
        while at <= last && *empty == 0 {
            let symbol = self.symbol(table)?;
            let (mut zeros, size) = (symbol >> 4, Some(symbol & 15).filter(|it| *it <= 1)?);
            if size == 0 && zeros < 15 {
                *empty = (1 << zeros) + self.take(zeros)?;
                break;
            }
            self.at += usize::from(size);
            loop {
                match *known >> Some(at).filter(|it| *it <= last)? & 1 {
                    1 => self.at += 1,
                    _ if zeros == 0 => break,
                    _ => zeros -= 1,
                }
                at += 1;
            }
            *known |= u64::from(size) << at;
            at += 1;
        }
        if *empty > 0 {
            self.at += (*known << (63 - last) >> (63 - last) >> at).count_ones() as usize;
            *empty -= 1;
        }
        Some(())
    }
}

struct Component {
    id: u8,
    /// Its blocks in a unit, across and down.
    sampling: [u32; 2],
    quantiser: u8,
    is_scanned: bool,
    /// For each block of a progressive picture, the coefficients that are not zero.
    known: Vec<u64>,
}

/// One component's part in a scan.
struct Part<'a> {
    blocks: u32,
    /// For the mean, and for the other coefficients.
    tables: [Option<&'a Table>; 2],
    /// What the mean is multiplied by.
    step: i64,
    mean: i64,
}

struct Scan<'a> {
    parts: Vec<Part<'a>>,
    /// Its first and last coefficient.
    band: [u8; 2],
    is_progressive: bool,
    is_first_pass: bool,
    known: &'a mut [u64],
}

impl Scan<'_> {
    /// The units between two restarts.
    fn follow(&mut self, bits: &mut Bits, units: std::ops::Range<u32>) -> Option<()> {
        let mut empty = 0;
        self.parts.iter_mut().for_each(|it| it.mean = 0);
        for unit in units {
            if self.band[0] > 0 {
                let (table, known) =
                    (self.parts.first()?.tables[1]?, self.known.get_mut(unit as usize)?);
                if !self.is_first_pass {
                    bits.refinement(table, self.band, known, &mut empty)?;
                } else if empty > 0 {
                    empty -= 1;
                } else {
                    let found = bits.coefficients(table, self.band)?;
                    (*known, empty) = (*known | found.0, found.1);
                }
                continue;
            }
            for part in &mut self.parts {
                for _ in 0..part.blocks {
                    if !self.is_first_pass {
                        bits.take(1)?;
                        continue;
                    }
                    part.mean += bits.difference(part.tables[0]?)?;
                    if (part.mean.abs() - 1) * part.step > GREATEST_MEAN {
                        return None;
                    }
                    if !self.is_progressive {
                        bits.coefficients(part.tables[1]?, [1, 63])?;
                    }
                }
            }
        }
        (empty == 0).then_some(())
    }
}

#[derive(Default)]
struct Reader {
    setting: Setting,
    size: [u32; 2],
    is_progressive: bool,
    components: Vec<Component>,
    /// By their class and number.
    tables: Vec<(u8, Table)>,
    /// What each quantiser multiplies the mean by.
    steps: Vec<(u8, i64)>,
    /// Units between restarts, or 0.
    interval: u32,
}

impl Reader {
    fn read_frame(&mut self, content: &[u8]) -> Result<(), Stop> {
        let [8, a, b, c, d, _, components @ ..] = content else { return Err(Stop::Unknown) };
        let own = [[*c, *d], [*a, *b]].map(|it| u32::from(u16::from_be_bytes(it)));
        let area = |[width, height]: [u32; 2]| u64::from(width) * u64::from(height);
        self.size = self.setting.size.filter(|it| area(*it) < area(own)).unwrap_or(own);
        picture::check_size(self.size[0], self.size[1]).map_err(|_| Stop::Unknown)?;
        let component = |&[id, sampling, quantiser]: &[u8; 3]| Component {
            id,
            sampling: [sampling >> 4, sampling & 15].map(|it| u32::from(it).max(1)),
            quantiser,
            is_scanned: false,
            known: Vec::new(),
        };
        self.components = components.as_chunks().0.iter().take(4).map(component).collect();
        Ok(())
    }

    fn read_tables(&mut self, mut content: &[u8]) -> Option<()> {
        while let Some(([name, counts @ ..], rest)) = content.split_first_chunk::<17>() {
            let (symbols, rest) =
                rest.split_at_checked(counts.iter().copied().map(usize::from).sum())?;
            self.tables.retain(|it| it.0 != *name);
            self.tables.push((*name, Table::new(counts, symbols)));
            content = rest;
        }
        Some(())
    }

    fn read_quantisers(&mut self, mut content: &[u8]) {
        while let [name, first, second, ..] = *content {
            let (step, length) = match name >> 4 {
                0 => (first.into(), 65),
                _ => (u16::from_be_bytes([first, second]), 129),
            };
            self.steps.retain(|it| it.0 != name & 15);
            self.steps.push((name & 15, step.into()));
            content = content.get(length..).unwrap_or_default();
        }
    }

    /// Leaves `data` after the scan.
    fn read_scan(&mut self, head: &[u8], data: &mut &[u8]) -> Option<()> {
        let [_, selectors @ .., first, last, precision] = head else { return None };
        let (band, precision) =
            if self.is_progressive { ([*first, *last], *precision) } else { ([0, 63], 0) };
        let selectors = selectors.as_chunks::<2>().0;
        let most = self.components.iter().fold([1, 1], |most: [u32; 2], it| {
            [most[0].max(it.sampling[0]), most[1].max(it.sampling[1])]
        });
        let (mut parts, mut sampling, mut known) = (Vec::new(), [1, 1], None);
        // A scan lists its components in the frame's order, and some files give all the same id.
        let mut components = self.components.iter_mut();
        for [id, tables] in selectors {
            let component = components.find(|it| it.id == *id)?;
            let table = |name| self.tables.iter().find(|it| it.0 == name).map(|it| &it.1);
            let step = self.steps.iter().find(|it| it.0 == component.quantiser);
            let mut blocks = component.sampling[0] * component.sampling[1];
            component.is_scanned = true;
            if selectors.len() == 1 {
                (blocks, sampling, known) = (1, component.sampling, Some(&mut component.known));
            }
            parts.push(Part {
                blocks,
                tables: [table(tables >> 4), table(16 | tables & 15)],
                step: step.map_or(1, |it| it.1) << (precision & 15),
                mean: 0,
            });
        }
        let units = (self.size[0] * sampling[0]).div_ceil(most[0] * 8)
            * (self.size[1] * sampling[1]).div_ceil(most[1] * 8);
        if band[0] > band[1] || band[1] > 63 {
            return None;
        }
        let known = known.filter(|_| band[0] > 0).map(|it| {
            it.resize(units as usize, 0);
            it.as_mut_slice()
        });
        let mut scan = Scan {
            parts,
            band,
            is_progressive: self.is_progressive,
            is_first_pass: precision >> 4 == 0,
            known: known.unwrap_or_default(),
        };
        let (interval, may_run_on) =
            (if self.interval == 0 { units } else { self.interval }, self.setting.may_run_on);
        for (start, restart) in (0..units).step_by(interval as usize).zip((0xD0..0xD8).cycle()) {
            let (mut bits, end) = (Bits::up_to_marker(data), units.min(start + interval));
            scan.follow(&mut bits, start..end)?;
            bits.is_used_up(may_run_on)?.then_some(())?;
            match *data {
                _ if end == units => {}
                [0xFF, marker @ 0xD0..=0xD7, rest @ ..] if *marker == restart || may_run_on => {
                    *data = rest
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn is_all_scanned(&self) -> bool {
        !self.components.is_empty() && self.components.iter().all(|it| it.is_scanned)
    }

    fn read(&mut self, mut data: &[u8]) -> Result<(), Stop> {
        while self.is_progressive || !self.is_all_scanned() {
            let (marker, rest) = match data {
                [] | [0xFF, 0xD9, ..] => break,
                [0xFF, marker @ (0xC0..=0xCF | 0xDA..=0xFE), rest @ ..] => (*marker, rest),
                [_, rest @ ..] => {
                    data = rest;
                    continue;
                }
            };
            let length = rest.first_chunk().map_or(0, |it| usize::from(u16::from_be_bytes(*it)));
            let content;
            (content, data) = rest.get(2..length).zip(rest.get(length..)).ok_or(Stop::Damaged)?;
            match (marker, content) {
                (0xC0..=0xC2, _) => {
                    self.is_progressive = marker == 0xC2;
                    self.read_frame(content)?;
                }
                (0xC4, _) => self.read_tables(content).ok_or(Stop::Damaged)?,
                (0xDB, _) => self.read_quantisers(content),
                (0xDD, [high, low]) => self.interval = u16::from_be_bytes([*high, *low]).into(),
                // A frame of a video may leave out the standard tables.
                (0xDA, _) if self.tables.is_empty() || self.components.is_empty() => {
                    return Err(Stop::Unknown);
                }
                (0xDA, _) => self.read_scan(content, &mut data).ok_or(Stop::Damaged)?,
                _ => {}
            }
        }
        if self.is_all_scanned() { Ok(()) } else { Err(Stop::Damaged) }
    }
}

pub fn is_damaged(bytes: &[u8], setting: Setting) -> bool {
    matches!(Reader { setting, ..Reader::default() }.read(bytes), Err(Stop::Damaged))
}
