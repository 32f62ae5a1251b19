//! JPEGs whose parts can be replaced. A restart marker after every few blocks makes each such tile
//! decodable by itself (ITU-T T.81, 4.10), so tiles can be taken out, stacked into a narrow image for
//! an ordinary codec, and put back. Blank tiles are encoded once, and a mark costs only the tiles
//! that it touches.

use image::{DynamicImage, ImageFormat, RgbImage};
use jpeg_rusturbo::{ChromaSubsampling, JpegEncoder};

use super::FileError;
use super::picture::JPEG_QUALITY;

/// The side of a minimum coded unit, with colour at half resolution.
const UNIT: usize = 16;
const MOST_UNITS: usize = 5;
/// So that a stack stays in the processor's cache.
const TILES_PER_STACK: usize = 128;
/// A JPEG has at most 65,535 lines.
const MOST_STACKED: usize = 4000;
const FRAME: u8 = 0xC0;
const SCAN: u8 = 0xDA;
const FIRST_RESTART: u8 = 0xD0;
const END: [u8; 2] = [0xFF, 0xD9];

/// A change to one pixel.
#[derive(Clone, Copy)]
pub struct Dab {
    pub x: u32,
    pub y: u32,
    pub colour: [u8; 3],
    pub opacity: u8,
}

impl Dab {
    pub fn apply(&self, pixel: &mut [u8; 3]) {
        let opacity = u32::from(self.opacity);
        for (held, new) in pixel.iter_mut().zip(self.colour) {
            *held =
                ((u32::from(*held) * (255 - opacity) + u32::from(new) * opacity + 127) / 255) as u8;
        }
    }
}

#[derive(Clone, Copy)]
struct Grid {
    width: usize,
    height: usize,
    /// In pixels. A whole number of tiles fills a row.
    tile_width: usize,
    columns: usize,
    rows: usize,
}

impl Grid {
    fn new(width: usize, height: usize) -> Self {
        let units = width.div_ceil(UNIT);
        let each = (1..=MOST_UNITS).rfind(|each| units.is_multiple_of(*each)).unwrap_or(1);
        Self {
            width,
            height,
            tile_width: each * UNIT,
            columns: units / each,
            rows: height.div_ceil(UNIT),
        }
    }
}

/// A JPEG of this module's, in pieces.
struct Pieces<'a> {
    /// Up to the first tile.
    head: &'a [u8],
    /// Where the head states the height and the width.
    size_at: usize,
    tiles: Vec<&'a [u8]>,
}

fn number_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn broken() -> FileError {
    FileError("a drawn page is not in tiles".into())
}

impl<'a> Pieces<'a> {
    fn of(jpeg: &'a [u8]) -> Option<Self> {
        let (mut at, mut size_at, mut marker) = (2, None, 0);
        while marker != SCAN {
            marker = *jpeg.get(at + 1)?;
            size_at = size_at.or((marker == FRAME).then_some(at + 5));
            at += 2 + number_at(jpeg, at + 2)?;
        }
        let (head, data) = jpeg.split_at_checked(at)?;
        let (mut tiles, mut start) = (Vec::new(), 0);
        // Within a tile, 0xFF is always followed by 0.
        for end in memchr::memchr_iter(0xFF, data).filter(|at| data.get(at + 1) != Some(&0)) {
            tiles.push(data.get(start..end)?);
            start = end + 2;
        }
        Some(Self { head, size_at: size_at?, tiles })
    }

    fn grid(&self) -> Option<Grid> {
        let grid =
            Grid::new(number_at(self.head, self.size_at + 2)?, number_at(self.head, self.size_at)?);
        (grid.columns * grid.rows == self.tiles.len()).then_some(grid)
    }

    /// With each tile that has a place taken from `new`.
    fn replaced(
        &self,
        grid: Grid,
        places: &[Option<usize>],
        new: &[&[u8]],
    ) -> Result<Vec<u8>, FileError> {
        let each = self.tiles.iter().zip(places);
        let tiles = each.map(|(old, place)| place.map_or(Some(*old), |it| new.get(it).copied()));
        self.join(grid.width, grid.height, &tiles.collect::<Option<Vec<_>>>().ok_or_else(broken)?)
    }

    /// A JPEG with this head, and the given size and tiles.
    fn join(&self, width: usize, height: usize, tiles: &[&[u8]]) -> Result<Vec<u8>, FileError> {
        let mut jpeg = Vec::with_capacity(
            self.head.len() + tiles.iter().map(|it| it.len() + 2).sum::<usize>(),
        );
        jpeg.extend(self.head);
        let size = [side(height)?.to_be_bytes(), side(width)?.to_be_bytes()];
        jpeg.splice(self.size_at..self.size_at + 4, size.into_iter().flatten());
        for (tile, restart) in tiles.iter().zip((0..8).cycle()) {
            jpeg.extend(*tile);
            jpeg.extend([0xFF, FIRST_RESTART + restart]);
        }
        jpeg.splice(jpeg.len() - 2.., END);
        Ok(jpeg)
    }
}

fn side(pixels: usize) -> Result<u16, FileError> {
    u16::try_from(pixels).map_err(FileError::damaged)
}

/// Tiles that lie one below the other. Grey ones become a colour JPEG too, which the marks need.
fn encode_stack(pixels: &[u8], tile_width: usize, channels: usize) -> Result<Vec<u8>, FileError> {
    let (width, height) = (tile_width as u32, (pixels.len() / channels / tile_width) as u32);
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY);
    encoder.set_subsampling(ChromaSubsampling::Yuv420);
    encoder.set_restart_interval(side(tile_width / UNIT)?);
    match channels {
        1 => {
            let spread: Vec<[u8; 4]> = pixels.iter().map(|grey| [*grey; 4]).collect();
            encoder.encode_rgba(spread.as_flattened(), width, height)
        }
        3 => encoder.encode_rgb(pixels, width, height),
        _ => encoder.encode_rgba(pixels, width, height),
    }
    .map_err(FileError::damaged)?;
    Ok(jpeg)
}

fn tiles_of<'a>(stacks: impl IntoIterator<Item = &'a Vec<u8>>) -> Result<Vec<&'a [u8]>, FileError> {
    let each = stacks.into_iter().map(|stack| Some(Pieces::of(stack)?.tiles));
    Ok(each.collect::<Option<Vec<_>>>().ok_or_else(broken)?.concat())
}

/// The tiles of some rows that are not blank, as stacks, and for each tile whether it is among them.
fn encode_rows(
    lines: &[&[u8]],
    grid: Grid,
    channels: usize,
) -> Result<(Vec<Vec<u8>>, Vec<bool>), FileError> {
    let tile_line = grid.tile_width * channels;
    let white = vec![u8::MAX; tile_line];
    let (mut stack, mut stacks, mut inked) = (Vec::new(), Vec::new(), Vec::new());
    for (band, column) in
        lines.chunks(UNIT).flat_map(|band| (0..grid.columns).map(move |it| (band, it)))
    {
        let parts = band.iter().filter_map(|line| line.chunks(tile_line).nth(column));
        let has_ink = !parts.clone().all(|part| white.starts_with(part));
        inked.push(has_ink);
        // Past the image's edges, its last line and its last pixel are repeated.
        for part in
            parts.clone().chain(parts.rev().take(1).cycle()).take(if has_ink { UNIT } else { 0 })
        {
            stack.extend(part);
            (part.len()..tile_line)
                .step_by(channels)
                .for_each(|_| stack.extend_from_within(stack.len() - channels..));
        }
        if stack.len() == TILES_PER_STACK * UNIT * tile_line {
            stacks.push(encode_stack(&stack, grid.tile_width, channels)?);
            stack.clear();
        }
    }
    stacks.extend(
        (!stack.is_empty()).then(|| encode_stack(&stack, grid.tile_width, channels)).transpose()?,
    );
    Ok((stacks, inked))
}

/// The image has 8 bits a channel, and is opaque. Its two halves are encoded side by side.
pub fn encode(image: &DynamicImage) -> Result<Vec<u8>, FileError> {
    let grid = Grid::new(image.width() as usize, image.height() as usize);
    let channels = usize::from(image.color().channel_count());
    let lines: Vec<&[u8]> = image.as_bytes().chunks(grid.width * channels).collect();
    let (upper, lower) = lines.split_at(grid.rows / 2 * UNIT);
    let (upper, lower) = std::thread::scope(|scope| {
        let upper = scope.spawn(|| encode_rows(upper, grid, channels));
        let lower = encode_rows(lower, grid, channels)?;
        Ok::<_, FileError>((upper.join().map_err(|_| broken())??, lower))
    })?;
    join_parts(grid, &[upper, lower])
}

/// The same for a part of an image, on this thread alone.
pub fn encode_area(
    image: &DynamicImage,
    [left, top, width, height]: [u32; 4],
) -> Result<Vec<u8>, FileError> {
    let (grid, channels) =
        (Grid::new(width as usize, height as usize), usize::from(image.color().channel_count()));
    let rows = image.as_bytes().chunks(image.width() as usize * channels).skip(top as usize);
    let columns = left as usize * channels..(left + width) as usize * channels;
    let lines: Option<Vec<&[u8]>> =
        rows.take(grid.height).map(|it| it.get(columns.clone())).collect();
    join_parts(grid, &[encode_rows(&lines.ok_or_else(broken)?, grid, channels)?])
}

fn join_parts(grid: Grid, parts: &[(Vec<Vec<u8>>, Vec<bool>)]) -> Result<Vec<u8>, FileError> {
    let blank = encode_stack(&vec![u8::MAX; grid.tile_width * UNIT], grid.tile_width, 1)?;
    let blank = Pieces::of(&blank).ok_or_else(broken)?;
    let mut encoded = tiles_of(parts.iter().flat_map(|it| &it.0))?.into_iter();
    let inked = parts.iter().flat_map(|it| &it.1);
    let tiles =
        inked.map(|has_ink| if *has_ink { encoded.next() } else { blank.tiles.first().copied() });
    blank.join(grid.width, grid.height, &tiles.collect::<Option<Vec<_>>>().ok_or_else(broken)?)
}

/// What [`encode`] makes, and the same with these dabs. It is quicker than to [`repaint`] the first,
/// since nothing has to be decoded.
pub(super) fn encode_both(image: &DynamicImage, dabs: &[Dab]) -> Result<[Vec<u8>; 2], FileError> {
    let grid = Grid::new(image.width() as usize, image.height() as usize);
    let (plain, painted) = std::thread::scope(|scope| {
        let painted = scope.spawn(|| paint_tiles(image, grid, dabs));
        Ok::<_, FileError>((encode(image)?, painted.join().map_err(|_| broken())??))
    })?;
    let (page, new) = (Pieces::of(&plain).ok_or_else(broken)?, tiles_of(&painted.stacks)?);
    let marked = page.replaced(grid, &painted.places, &new)?;
    Ok([plain, marked])
}

struct Painted {
    /// Each tile's place in the stacks, if it is touched.
    places: Vec<Option<usize>>,
    stacks: Vec<Vec<u8>>,
}

fn paint_tiles(image: &DynamicImage, grid: Grid, dabs: &[Dab]) -> Result<Painted, FileError> {
    let channels = usize::from(image.color().channel_count());
    let lines: Vec<&[u8]> = image.as_bytes().chunks(grid.width * channels).collect();
    let (mut places, mut pixels) = (vec![None; grid.columns * grid.rows], Vec::<[u8; 3]>::new());
    let (width, area) = (grid.tile_width as u32, grid.tile_width * UNIT);
    for dab in
        dabs.iter().filter(|it| (it.x as usize) < grid.width && (it.y as usize) < grid.height)
    {
        let (row, column) = (dab.y as usize / UNIT, (dab.x / width) as usize);
        let place = places.get_mut(row * grid.columns + column).ok_or_else(broken)?;
        if place.is_none() {
            *place = Some(pixels.len() / area);
            // Past the image's edges, its last line and its last pixel are repeated.
            for line in (0..UNIT).filter_map(|y| lines.get(row * UNIT + y).or(lines.last())) {
                let part =
                    line.chunks(grid.tile_width * channels).nth(column).ok_or_else(broken)?;
                pixels.extend(part.chunks_exact(channels).map(|pixel| match *pixel {
                    [red, green, blue, ..] => [red, green, blue],
                    [grey, ..] => [grey; 3],
                    [] => [0; 3],
                }));
                let last = *pixels.last().ok_or_else(broken)?;
                pixels.resize(pixels.len().next_multiple_of(grid.tile_width), last);
            }
        }
        let within =
            dab.y as usize % UNIT * grid.tile_width + dab.x as usize - column * grid.tile_width;
        dab.apply(place.and_then(|it| pixels.get_mut(it * area + within)).ok_or_else(broken)?);
    }
    let stacks = pixels
        .chunks(MOST_STACKED * area)
        .map(|it| encode_stack(it.as_flattened(), grid.tile_width, 3));
    Ok(Painted { places, stacks: stacks.collect::<Result<_, _>>()? })
}

/// False for a file that was cut short.
pub fn is_whole_jpeg(jpeg: &[u8]) -> bool {
    jpeg.ends_with(&END)
}

/// Changes a JPEG that [`encode`] has made. `paint` gets its width and its height.
pub fn repaint(
    jpeg: &[u8],
    paint: impl FnOnce(u32, u32) -> Vec<Dab>,
) -> Result<Vec<u8>, FileError> {
    let page = Pieces::of(jpeg).ok_or_else(broken)?;
    let grid = page.grid().ok_or_else(broken)?;
    let mut dabs = paint(grid.width as u32, grid.height as u32);
    dabs.retain(|dab| (dab.x as usize) < grid.width && (dab.y as usize) < grid.height);
    let tile_of = |dab: &Dab| {
        dab.y as usize / UNIT * grid.columns + (dab.x / grid.tile_width as u32) as usize
    };

    // Each touched tile's place in the stack. A decoder takes colour from the tiles above and below
    // too, so those come along, and are not written back.
    let (mut places, mut stacked) = (vec![None; page.tiles.len()], Vec::new());
    for dab in &dabs {
        *places.get_mut(tile_of(dab)).ok_or_else(broken)? = Some(0);
    }
    for tile in
        (0..grid.columns).flat_map(|column| (column..page.tiles.len()).step_by(grid.columns))
    {
        if let Some(Some(place)) = places.get_mut(tile) {
            let above = tile.checked_sub(grid.columns).unwrap_or(tile);
            let below = Some(tile + grid.columns).filter(|it| *it < page.tiles.len());
            if !stacked.ends_with(&[above, tile]) {
                stacked.extend((stacked.last() != Some(&above)).then_some(above));
                stacked.push(tile);
            }
            *place = stacked.len() - 1;
            stacked.push(below.unwrap_or(tile));
        }
    }
    let old: Vec<&[u8]> =
        stacked.iter().filter_map(|tile| page.tiles.get(*tile).copied()).collect();
    let mut pixels = Vec::new();
    for tiles in old.chunks(MOST_STACKED) {
        let stack = page.join(grid.tile_width, tiles.len() * UNIT, tiles)?;
        let decoded = image::load_from_memory_with_format(&stack, ImageFormat::Jpeg);
        pixels.extend(decoded.map_err(FileError::damaged)?.into_rgb8().into_raw());
    }
    let mut pixels = RgbImage::from_raw(grid.tile_width as u32, (old.len() * UNIT) as u32, pixels)
        .ok_or_else(broken)?;
    for dab in &dabs {
        let place = places.get(tile_of(dab)).copied().flatten().ok_or_else(broken)?;
        let (x, y) =
            (dab.x % grid.tile_width as u32, (place * UNIT + dab.y as usize % UNIT) as u32);
        dab.apply(&mut pixels.get_pixel_mut_checked(x, y).ok_or_else(broken)?.0);
    }
    let stacks = pixels.chunks(MOST_STACKED * UNIT * grid.tile_width * 3);
    let stacks = stacks.map(|stack| encode_stack(stack, grid.tile_width, 3));
    let stacks = stacks.collect::<Result<Vec<_>, _>>()?;
    let new = tiles_of(&stacks)?;
    page.replaced(grid, &places, &new)
}

#[cfg(test)]
mod tests {
    use image::Rgb;
    use sha2::{Digest, Sha256};

    use super::*;

    fn decode(jpeg: &[u8]) -> RgbImage {
        image::load_from_memory(jpeg).unwrap().into_rgb8()
    }

    /// Colour on the left, and blank paper on the right.
    fn sample(width: u32, height: u32) -> RgbImage {
        let colour = |x: u32, y: u32| Rgb([(x / 2) as u8, (y / 2) as u8, 90]);
        RgbImage::from_fn(width, height, |x, y| if x < 200 { colour(x, y) } else { Rgb([255; 3]) })
    }

    #[test]
    fn tiles_decode_as_an_ordinary_jpeg_of_the_same_image_does() {
        // Rows of 1, 13 and 30 units, in one stack and in several.
        for (width, height) in [(1, 1), (203, 500), (470, 33)] {
            let image = sample(width, height);
            let ordinary = decode(&super::super::picture::encode(&image).unwrap());
            let image = DynamicImage::from(image);
            assert!(decode(&encode(&image).unwrap()) == ordinary, "{width}");
            assert!(decode(&encode(&image.to_rgba8().into()).unwrap()) == ordinary, "{width}");
            let (grey, decoded) =
                (image.to_luma8(), decode(&encode(&image.to_luma8().into()).unwrap()));
            assert!(
                decoded
                    .get_pixel(0, 0)
                    .0
                    .iter()
                    .all(|it| it.abs_diff(grey.get_pixel(0, 0).0[0]) < 4)
            );
        }
    }

    #[test]
    fn repainting_changes_what_is_painted_and_leaves_no_seam() {
        let before = encode(&sample(470, 500).into()).unwrap();
        let square = (0..256).map(|at| Dab {
            x: 32 + at % 16,
            y: 400 + at / 16,
            colour: [0; 3],
            opacity: 255,
        });
        let unseen =
            [(100, 0), (10, 100), (9999, 0)].map(|(x, y)| Dab { x, y, colour: [0; 3], opacity: 0 });
        let after = repaint(&before, |_, _| square.chain(unseen).collect()).unwrap();
        let (before, after) = (decode(&before), decode(&after));
        assert!(after.get_pixel(40, 408).0.iter().all(|value| *value < 8));
        for (x, y, pixel) in after
            .enumerate_pixels()
            .filter(|(x, y, _)| !(28..52).contains(x) || !(396..420).contains(y))
        {
            let change = pixel
                .0
                .iter()
                .zip(before.get_pixel(x, y).0)
                .map(|(new, old)| new.abs_diff(old))
                .max();
            assert!(change < Some(8), "{x} {y}: {change:?}");
        }
    }

    #[test]
    fn a_page_that_is_marked_as_it_is_encoded_is_the_painted_picture() {
        // Not in the last column or line: `encode` would repeat such a dab past the edge.
        let corners = [(0, 0), (201, 0), (100, 250), (201, 498), (9999, 0)];
        let dabs = corners.map(|(x, y)| Dab { x, y, colour: [0; 3], opacity: 255 });
        let colour = DynamicImage::from(sample(203, 500));
        for image in [colour.to_rgba8().into(), colour.to_luma8().into(), colour] {
            let mut painted = image.to_rgb8();
            dabs.iter().take(4).for_each(|it| it.apply(&mut painted.get_pixel_mut(it.x, it.y).0));
            let [plain, marked] = encode_both(&image, &dabs).unwrap();
            assert!(plain == encode(&image).unwrap() && plain != marked);
            assert!(marked == encode(&painted.into()).unwrap());
            let last = Dab { x: 202, y: 499, colour: [0; 3], opacity: 255 };
            let [plain, marked] = encode_both(&image, &[last]).unwrap();
            let light =
                |jpeg| decode(jpeg).get_pixel(202, 499).0.map(u32::from).iter().sum::<u32>();
            assert!(light(&marked) < light(&plain));
        }
    }

    #[test]
    fn more_tiles_can_be_repainted_than_one_stack_holds() {
        // 67 by 64 tiles of one unit.
        let before = encode(&RgbImage::from_pixel(1072, 1024, Rgb([255; 3])).into()).unwrap();
        let spots: Vec<_> = (0..67 * 64).map(|at| (at % 67 * 16 + 8, at / 67 * 16 + 8)).collect();
        let dabs = spots.iter().map(|&(x, y)| Dab { x, y, colour: [0; 3], opacity: 255 });
        let after = decode(&repaint(&before, |_, _| dabs.collect()).unwrap());
        assert!(spots.iter().all(|&(x, y)| after.get_pixel(x, y).0[0] < 100));
    }

    /// Marked tiles join those of a kept page under that page's head. If an encoder changes its
    /// tables, kept pages need another key.
    #[test]
    fn the_tables_are_those_of_pages_already_kept() {
        let jpeg = encode(&sample(16, 16).into()).unwrap();
        assert_eq!(
            hex::encode(Sha256::digest(Pieces::of(&jpeg).unwrap().head)),
            "008454740c80204c994b774bf43fa642d76db7673270b630f4b15fe75db1e70a"
        );
    }

    #[test]
    fn a_jpeg_that_is_not_in_tiles_is_refused_and_not_served_unmarked() {
        let ordinary = super::super::picture::encode(&sample(470, 500)).unwrap();
        for jpeg in [&ordinary[..], &ordinary[..300], &[]] {
            assert!(repaint(jpeg, |_, _| Vec::new()).is_err());
        }
    }
}
