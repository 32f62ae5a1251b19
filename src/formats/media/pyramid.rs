//! A page at its full resolution and at each half of that, in square tiles, as one file: the page's
//! width and height, the offset of each tile and of the end, and then the tiles. Every number has
//! eight bytes, the lowest first. Tiles go by rows, from the largest level to the smallest.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use image::DynamicImage;

use super::{FileError, picture, tiles};

pub(crate) const TILE: u32 = 512;

#[derive(Clone, Copy)]
pub(crate) struct Pyramid {
    pub size: [u32; 2],
}

impl Pyramid {
    /// By how much each level is smaller than the page. The last one is a single tile.
    pub fn factors(self) -> impl Iterator<Item = u32> {
        let longer = self.size[0].max(self.size[1]);
        std::iter::successors(Some(1), move |factor| {
            (longer.div_ceil(*factor) > TILE).then_some(factor * 2)
        })
    }

    /// The left, top, width and height of each tile of a level, in the page's pixels.
    fn regions(self, factor: u32) -> impl Iterator<Item = [u32; 4]> {
        let ([width, height], side) = (self.size, TILE * factor);
        let starts = move |length: u32| (0..length).step_by(side as usize);
        starts(height).flat_map(move |y| {
            starts(width).map(move |x| [x, y, side.min(width - x), side.min(height - y)])
        })
    }

    /// The number of the tile that shows this region at this width and, if it is given, height.
    /// Viewers round these in either direction.
    pub fn find(self, region: [u32; 4], width: u32, height: Option<u32>) -> Option<usize> {
        let all =
            self.factors().flat_map(|factor| self.regions(factor).map(move |it| (it, factor)));
        let misses =
            all.enumerate().filter(|(_, (it, _))| *it == region).map(|(number, (it, factor))| {
                let down = height.map_or(0, |height| it[3].div_ceil(factor).abs_diff(height));
                (it[2].div_ceil(factor).abs_diff(width).max(down), number)
            });
        misses.min().filter(|(miss, _)| *miss <= 1).map(|(_, number)| number)
    }

    pub fn of_file(file: &mut File) -> io::Result<Self> {
        Ok(Self { size: two_numbers(file, 0)?.map(|it| it as u32) })
    }
}

fn two_numbers(file: &mut File, first: usize) -> io::Result<[u64; 2]> {
    let mut bytes = [[0; 8]; 2];
    file.seek(SeekFrom::Start(8 * first as u64))?;
    file.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.map(u64::from_le_bytes))
}

/// A JPEG that a watermark can be burnt into.
pub(crate) fn read_tile(file: &mut File, number: usize) -> io::Result<Vec<u8>> {
    let ([start, end], mut tile) = (two_numbers(file, 2 + number)?, Vec::new());
    file.seek(SeekFrom::Start(start))?;
    file.take(end.saturating_sub(start)).read_to_end(&mut tile).map(|_| tile)
}

fn encode_level(image: &DynamicImage) -> Result<Vec<Vec<u8>>, FileError> {
    let areas: Vec<_> = Pyramid { size: [image.width(), image.height()] }.regions(1).collect();
    let encode = |areas: &[[u32; 4]]| {
        areas.iter().map(|it| tiles::encode_area(image, *it)).collect::<Result<Vec<_>, _>>()
    };
    let (upper, lower) = areas.split_at(areas.len() / 2);
    std::thread::scope(|scope| {
        let (upper, lower) = (scope.spawn(|| encode(upper)), encode(lower)?);
        let mut all = upper.join().map_err(|_| FileError("encoding a tile crashed".into()))??;
        all.extend(lower);
        Ok(all)
    })
}

pub(super) fn write(mut image: DynamicImage, out: &Path) -> Result<(), FileError> {
    let (pyramid, mut all) = (Pyramid { size: [image.width(), image.height()] }, Vec::new());
    for factor in pyramid.factors() {
        let [width, height] = pyramid.size.map(|it| it.div_ceil(factor));
        if factor > 1 {
            image = picture::resize(image, width, height)?;
        }
        all.extend(encode_level(&image)?);
    }
    let (mut file, mut offset) = (BufWriter::new(File::create(out)?), 8 * (all.len() as u64 + 3));
    pyramid.size.iter().try_for_each(|it| file.write_all(&u64::from(*it).to_le_bytes()))?;
    for length in all.iter().map(Vec::len).chain([0]) {
        file.write_all(&offset.to_le_bytes())?;
        offset += length as u64;
    }
    all.iter().try_for_each(|tile| file.write_all(tile))?;
    Ok(file.flush()?)
}
