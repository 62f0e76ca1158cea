//! Shows the `RAW:` frames that a program streams to a strip or a matrix of addressable LEDs.

use smart_leds_trait::{RGB8, SmartLedsWrite};
use spore_node::board::raw;
use spore_node::{
    Context, Description, Endpoint, Event, Level, Refused, Reply, Request, Service, Setting,
};

use crate::color::{BLACK, dim};

const MOST_PIXELS: u32 = 256;
const WIDTH: Setting = Setting::number("pixelstream.width", 1, MOST_PIXELS, 16);
const HEIGHT: Setting = Setting::number("pixelstream.height", 1, MOST_PIXELS, 16);
const WIRING: Setting = Setting::choice("pixelstream.wiring", &["serpentine", "plain"]);
const BRIGHTNESS: Setting = Setting::number("pixelstream.brightness", 0, 255, 64);

static DESCRIPTION: Description = Description::new("pixelstream")
    .endpoints(&[Endpoint::get("/api/pixelstream/status")])
    .events(&[raw::EVENT])
    .settings(&[WIDTH, HEIGHT, WIRING, BRIGHTNESS]);

/// The service for streamed frames. It draws each straight from its datagram, and holds none.
pub struct PixelStream<S> {
    strip: S,
    shown: u32,
    malformed: u32,
    /// How many pixels the last frame had.
    frame_pixels: u32,
}

impl<S> PixelStream<S> {
    /// The node's `pixelstream.*` settings say how the pixels are arranged.
    pub fn new(strip: S) -> Self {
        Self { strip, shown: 0, malformed: 0, frame_pixels: 0 }
    }
}

impl<S: SmartLedsWrite<Color: From<RGB8>>> PixelStream<S> {
    fn draw(&mut self, frame: Frame<'_>, cx: &mut Context<'_>) -> bool {
        let brightness = cx.number(&BRIGHTNESS) as u8;
        let pixels = Matrix::configured(cx).places().map(|at| dim(frame.pixel(at), brightness));
        let drawn = self.strip.write(pixels).is_ok();
        if !drawn {
            cx.log(Level::Error, format_args!("the LED strip could not be written"));
        }
        drawn
    }
}

impl<S: SmartLedsWrite<Color: From<RGB8>>> Service for PixelStream<S> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    /// Pixels keep their colour while the chip restarts, so they are cleared.
    fn start(&mut self, cx: &mut Context<'_>) {
        self.draw(Frame(&[]), cx);
    }

    fn request(
        &mut self,
        _: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let (matrix, json) = (Matrix::configured(cx), reply.json());
        json.number("width", matrix.width.into()).number("height", matrix.height.into());
        json.lossy("wiring", cx.setting(&WIRING))
            .number("brightness", cx.number(&BRIGHTNESS).into());
        json.number("pixels", matrix.len().into()).number("framePixels", self.frame_pixels.into());
        json.number("shown", self.shown.into()).number("malformed", self.malformed.into());
        Ok(())
    }

    fn event(&mut self, event: &Event<'_>, cx: &mut Context<'_>) {
        match Frame::parse(event.payload) {
            Some(frame) => {
                self.frame_pixels = frame.0.len() as u32;
                self.shown = self.shown.wrapping_add(self.draw(frame, cx).into());
            }
            None => self.malformed = self.malformed.wrapping_add(1),
        }
    }
}

/// Six hex digits for each pixel, row by row.
#[derive(Clone, Copy)]
struct Frame<'a>(&'a [[u8; 6]]);

impl<'a> Frame<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut digits = text.as_bytes();
        // C strings end in a zero byte, and `echo` adds a newline.
        while let [start @ .., 0 | b'\r' | b'\n'] = digits {
            digits = start;
        }
        let (pixels @ [_, ..], []) = digits.as_chunks() else { return None };
        digits.iter().all(u8::is_ascii_hexdigit).then_some(Self(pixels))
    }

    /// Black past its end.
    fn pixel(self, index: u32) -> RGB8 {
        let Some(digits) = self.0.get(index as usize) else { return BLACK };
        // Only a letter has bit 6, and its low bits count from 1.
        let value = |at: usize| (digits[at] & 15) + (digits[at] >> 6) * 9;
        let channel = |at| value(at) << 4 | value(at + 1);
        RGB8::new(channel(0), channel(2), channel(4))
    }
}

#[derive(Clone, Copy)]
struct Matrix {
    width: u32,
    height: u32,
    /// Whether every second row runs backwards.
    is_serpentine: bool,
}

impl Matrix {
    fn configured(cx: &Context<'_>) -> Self {
        Self::new(cx.number(&WIDTH), cx.number(&HEIGHT), cx.setting(&WIRING) != b"plain")
    }

    /// Keeps the rows that a frame can fill.
    fn new(width: u32, height: u32, is_serpentine: bool) -> Self {
        Self { width, height: height.min(MOST_PIXELS / width.max(1)), is_serpentine }
    }

    fn len(self) -> u32 {
        self.width * self.height
    }

    /// For each LED along the wire, its place in a frame.
    fn places(self) -> impl Iterator<Item = u32> {
        let (mut row_start, mut column, mut is_backwards) = (0, 0, false);
        (0..self.len()).map(move |_| {
            if column == self.width {
                (row_start, column) = (row_start + self.width, 0);
                is_backwards ^= self.is_serpentine;
            }
            column += 1;
            row_start + if is_backwards { self.width - column } else { column - 1 }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_second_row_of_a_serpentine_runs_backwards() {
        let places = |matrix: Matrix| matrix.places().collect::<Vec<_>>();
        assert_eq!(places(Matrix::new(3, 3, true)), [0, 1, 2, 5, 4, 3, 6, 7, 8]);
        assert_eq!(places(Matrix::new(3, 2, false)), [0, 1, 2, 3, 4, 5]);
        assert_eq!(places(Matrix::new(3, 1, true)), [0, 1, 2]);
        assert_eq!(places(Matrix::new(100, 256, true)).len(), 200);
    }

    #[test]
    fn a_frame_is_whole_pixels_of_hex_in_either_case() {
        let frame = Frame::parse("09afAF123456\r\n\0").unwrap();
        let expected = [RGB8::new(0x09, 0xAF, 0xAF), RGB8::new(0x12, 0x34, 0x56), BLACK];
        assert_eq!([0, 1, 2].map(|at| frame.pixel(at)), expected);
        for bad in ["", "\n", "FF000", "FF0000F", "FF00G0", "+F0000", "FF00é"] {
            assert!(Frame::parse(bad).is_none(), "{bad}");
        }
    }
}
