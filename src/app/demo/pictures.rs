//! Draws the demo's photographs and its map, and ages them and some papers like things that were
//! kept for decades and then scanned.

use std::f32::consts::PI;

use image::RgbImage;
use jpeg_encoder::{ColorType, Encoder};
use serde::Deserialize;

use crate::formats::fonts::Style;
use crate::formats::media;
use crate::formats::pdf::layout::Sheet;
use crate::infra::error::{During, Result};

const WIDTH: f32 = 842.0;
const HEIGHT: f32 = 595.0;
const HORIZON: f32 = 330.0;
const BORDER: f32 = 22.0;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Picture {
    Ferry,
    Piers,
    Bridge,
    Flood,
    Map,
}

/// From 0 to 1, and always the same for a seed.
fn chance(seed: u32) -> f32 {
    let mixed = (seed ^ (seed >> 15)).wrapping_mul(0x9E37_79B1);
    ((mixed ^ (mixed >> 13)).wrapping_mul(0x85EB_CA77) >> 16) as f32 / 65_535.0
}

/// A rough line from -1 to 1, for ridges and banks.
fn wave(x: f32, seed: u32) -> f32 {
    let part = |octave: u32| {
        let pace = 2.1_f32.powi(octave as i32);
        (x * 0.007 * pace + chance(seed * 7 + octave) * 6.0).sin() / pace
    };
    (1..6).map(part).sum::<f32>() + part(0) / 2.0
}

fn across() -> impl Iterator<Item = f32> {
    (0..=211_u8).map(|step| f32::from(step) * 4.0)
}

struct Canvas(Sheet);

impl Canvas {
    fn grey(&mut self, shade: f32) -> &mut Sheet {
        self.0.ink = [shade; 3];
        &mut self.0
    }

    fn ridge(&mut self, shade: f32, base: f32, height: f32, seed: u32) {
        let top = across().map(|x| (x, base - height * (1.0 + wave(x, seed)).max(0.1)));
        self.grey(shade).shape(top.chain([(WIDTH + 4.0, HEIGHT), (0.0, HEIGHT)]));
    }

    fn landscape(&mut self, seed: u32) {
        for band in (0..66_u8).map(f32::from) {
            self.grey(0.7 + band * 0.004).fill((0.0, band * 5.0), WIDTH, 6.0);
        }
        for (shade, height, layer) in [(0.76, 100.0, 0), (0.62, 58.0, 1), (0.45, 24.0, 2)] {
            self.ridge(shade, HORIZON, height, seed + layer);
        }
        for tree in 0..260 {
            let (x, size) = (chance(seed + tree * 3) * WIDTH, 3.0 + chance(tree) * 9.0);
            self.blob(0.22 + chance(tree + 9) * 0.2, (x, HORIZON - size * 0.7), size, size);
        }
        for band in (0..54_u8).map(f32::from) {
            self.grey(0.74 - band * 0.006).fill((0.0, HORIZON + band * 5.0), WIDTH, 6.0);
        }
        for ripple in 0..900 {
            let depth = chance(ripple * 5 + seed).powi(2);
            let place = (chance(ripple * 5 + 1) * WIDTH, HORIZON + 3.0 + depth * 260.0);
            let shade = 0.55 - depth * 0.25 + chance(ripple) * 0.3;
            self.blob(shade, place, 5.0 + depth * 34.0, 0.4 + depth);
        }
    }

    fn blob(&mut self, shade: f32, (x, y): (f32, f32), wide: f32, high: f32) {
        let turns = (0..14_u8).map(|step| f32::from(step) * PI / 7.0);
        self.grey(shade).shape(turns.map(|turn| (x + wide * turn.cos(), y + high * turn.sin())));
    }

    /// In a conical hat, by the place of the feet.
    fn person(&mut self, (x, y): (f32, f32), size: f32) {
        let at = |(right, up): (f32, f32)| (x + right * size, y - up * size);
        let body = [(-0.13, 0.0), (-0.16, 0.7), (0.0, 0.9), (0.16, 0.7), (0.13, 0.0)];
        self.grey(0.12 + chance(x as u32) * 0.2).shape(body.map(at));
        self.grey(0.88).shape([(-0.28, 0.84), (0.0, 1.04), (0.28, 0.84)].map(at));
    }

    fn boat(&mut self, (x, y): (f32, f32), size: f32, people: u8) {
        self.blob(0.3, (x, y + size * 0.12), size * 0.8, size * 0.05);
        for seat in 0..people {
            let along = (f32::from(seat) + 0.5) / f32::from(people) - 0.5;
            self.person((x + along * size * 1.3, y), size * (0.3 + chance(seat.into()) * 0.1));
        }
        let hull =
            [(-1.0, -0.14), (-0.6, -0.02), (0.6, -0.02), (1.0, -0.16), (0.7, 0.1), (-0.7, 0.1)];
        self.grey(0.13).shape(hull.map(|(right, down)| (x + right * size, y + down * size)));
        self.0.stroke([(x + size * 0.5, y - size * 0.55), (x + size * 0.95, y + size * 0.25)]);
    }

    fn house(&mut self, (x, y): (f32, f32), size: f32) {
        let at = |(right, up): (f32, f32)| (x + right * size, y - up * size);
        self.blob(0.36, at((0.0, -0.08)), size, size * 0.1);
        self.grey(0.84).fill(at((-0.8, 0.3)), size * 1.6, size * 0.3);
        self.grey(0.1).fill(at((-0.15, 0.3)), size * 0.3, size * 0.3);
        self.grey(0.25).shape([(-1.0, 0.28), (-0.6, 0.85), (0.6, 0.85), (1.0, 0.28)].map(at));
    }

    /// Seen at an angle, so that it grows towards the right. `spans` of its six are built.
    fn bridge(&mut self, spans: u8) {
        let pier = |number: u8| {
            let near = (f32::from(number) / 6.0).powf(1.5);
            (30.0 + near * 830.0, 305.0 - near * 60.0, 0.5 + near * 2.2)
        };
        for number in 0..6 {
            let ((x, y, size), (next_x, next_y, next_size)) = (pier(number), pier(number + 1));
            self.blob(0.35, (x, y + 74.0 * size), 20.0 * size, 3.0 * size);
            self.grey(0.82).fill((x - 7.0 * size, y), 14.0 * size, 73.0 * size);
            self.grey(0.38).fill((x + 2.0 * size, y), 5.0 * size, 73.0 * size);
            if number >= spans {
                self.person((x, y), 16.0 * size);
                continue;
            }
            let at = |along: f32, up: f32| {
                let scale = size + (next_size - size) * along;
                (x + (next_x - x) * along, y + (next_y - y) * along - up * scale)
            };
            self.person(at(chance(number.into()), 9.0), 16.0 * size);
            self.grey(0.9).shape([at(0.0, 0.0), at(0.0, 9.0), at(1.0, 9.0), at(1.0, 0.0)]);
            self.grey(0.2).shape([at(0.0, -2.0), at(0.0, 1.0), at(1.0, 1.0), at(1.0, -2.0)]);
            self.0.stroke([at(0.0, 17.0), at(1.0, 17.0)]);
            for post in (0..12_u8).map(|it| f32::from(it) / 12.0) {
                self.0.stroke([at(post, 9.0), at(post, 17.0)]);
            }
        }
    }

    fn map(&mut self, title: &str) {
        let bank = |x: f32| 330.0 + 70.0 * (x / 170.0).sin() + 14.0 * wave(x, 4);
        self.0.ink = [0.66, 0.48, 0.3];
        for (seed, (x, y)) in (1..).zip([(130.0, 170.0), (700.0, 470.0), (380.0, 140.0)]) {
            for ring in (1..9_u8).map(f32::from) {
                self.0.stroke((0..=90_u8).map(|step| {
                    let turn = f32::from(step) * PI / 45.0;
                    let radius =
                        ring * (9.0 + 2.0 * wave(130.0 * turn.sin() + 90.0 * turn.cos(), seed));
                    (x + radius * 1.4 * turn.cos(), y + radius * 0.8 * turn.sin())
                }));
            }
        }
        self.0.ink = [0.55, 0.72, 0.8];
        let far: Vec<_> = across().map(|x| (x, bank(x) + 22.0)).collect();
        self.0.shape(across().map(|x| (x, bank(x) - 22.0)).chain(far.into_iter().rev()));
        for plot in 0..216_u16 {
            let (x, y) = (60.0 + f32::from(plot % 24) * 17.0, 442.0 + f32::from(plot / 24) * 12.0);
            self.0.ink = [0.72 + chance(plot.into()) * 0.2, 0.84, 0.6];
            self.0.fill((x, y), 16.0, 11.0);
            self.grey(0.15).centre(
                (Style::Regular, 4.0),
                (x + 8.0, y + 7.0),
                &(plot + 1).to_string(),
            );
        }
        self.0.ink = [0.7, 0.15, 0.1];
        for side in [-1.5, 1.5] {
            self.0.stroke(
                (6..58_u8)
                    .map(|it| f32::from(it) * 10.0)
                    .map(|y| (520.0 + side + 16.0 * wave(y, 9), y)),
            );
        }
        for house in 0..70 {
            let place = (548.0 + chance(house) * 130.0, 105.0 + chance(house + 99) * 90.0);
            self.grey(0.2).fill(place, 5.0, 3.5);
        }
        for (name, x, y) in [
            ("THỊ TRẤN THANH LÃNG", 625.0, 96.0),
            ("XÃ MÂY HẠ", 120.0, 432.0),
            ("Núi Voi Phục", 130.0, 255.0),
            ("Đồi Thông", 700.0, 553.0),
            ("Sông Thanh Lãng", 265.0, 404.0),
            ("Bến Mây", 580.0, 372.0),
        ] {
            self.grey(0.1).centre((Style::Italic, 12.0), (x, y), name);
        }
        self.0.centre((Style::Bold, 17.0), (WIDTH / 2.0, 52.0), &title.to_uppercase());
        let (right, bottom) = (WIDTH - BORDER, HEIGHT - BORDER);
        self.0.stroke([
            (BORDER, BORDER),
            (right, BORDER),
            (right, bottom),
            (BORDER, bottom),
            (BORDER, BORDER),
        ]);
    }

    fn frame(&mut self, note: &str) {
        let sheet = self.grey(1.0);
        for far in [0.0, 1.0] {
            sheet.fill((0.0, far * (HEIGHT - BORDER + 1.0)), WIDTH, BORDER);
            sheet.fill((far * (WIDTH - BORDER + 1.0), 0.0), BORDER, HEIGHT);
        }
        self.grey(0.2).centre((Style::Italic, 10.0), (WIDTH / 2.0, 15.0), note);
    }
}

impl Picture {
    /// As a JPEG file, with `note` on its border.
    pub(super) fn draw(self, title: &str, note: &str) -> Result<Vec<u8>> {
        let mut canvas = Canvas(Sheet::new(title)?.landscape());
        match self {
            Self::Map => canvas.map(title),
            Self::Ferry => {
                canvas.landscape(37);
                canvas.boat((650.0, 372.0), 50.0, 2);
                canvas.boat((330.0, 470.0), 190.0, 7);
            }
            Self::Piers | Self::Bridge => {
                canvas.landscape(11);
                canvas.bridge(if self == Self::Piers { 3 } else { 6 });
                canvas.boat((220.0, 500.0), 90.0, if self == Self::Piers { 4 } else { 1 });
            }
            Self::Flood => {
                canvas.landscape(23);
                for (x, y, size) in [
                    (90.0, 350.0, 36.0),
                    (400.0, 356.0, 44.0),
                    (690.0, 420.0, 110.0),
                    (190.0, 410.0, 80.0),
                ] {
                    canvas.house((x, y), size);
                }
                canvas.boat((400.0, 510.0), 130.0, 4);
            }
        }
        canvas.frame(note);
        aged(canvas.0.into_bytes()?, if self == Self::Map { 2600 } else { 1400 })
    }
}

/// The first page of a PDF as a JPEG file: yellowed, darker at the edges, stained and grainy.
pub(super) fn aged(pdf: Vec<u8>, long_side: u32) -> Result<Vec<u8>> {
    // The darkest value and the range of red, green and blue.
    const TONES: [(f32, f32); 3] = [(38.0, 206.0), (26.0, 205.0), (16.0, 184.0)];
    let mut image: RgbImage = media::draw_pdf(pdf, long_side)?;
    let light = |length: u32, seed: u32| -> Vec<f32> {
        let place = (0..length).map(|at| at as f32 / length as f32);
        place
            .map(|at| 0.99 - (at * 2.0 - 1.0).powi(6) * 0.07 + wave(at * 500.0, seed) * 0.012)
            .collect()
    };
    let (columns, rows, mut seed) = (light(image.width(), 2), light(image.height(), 5), 0);
    for (line, row) in image.chunks_exact_mut(columns.len() * 3).zip(rows) {
        for (pixel, column) in line.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
            seed += 1;
            let scale = (row * column + (chance(seed) - 0.5) * 0.07) / 255.0;
            for (value, (darkest, range)) in pixel.iter_mut().zip(TONES) {
                *value = (darkest + range * f32::from(*value) * scale) as u8;
            }
        }
    }
    let mut jpeg = Vec::new();
    let (width, height) = (image.width() as u16, image.height() as u16);
    Encoder::new(&mut jpeg, 80)
        .encode(&image, width, height, ColorType::Rgb)
        .during("write a demo picture")?;
    Ok(jpeg)
}
