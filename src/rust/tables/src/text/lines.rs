//! The lines of a text file as UTF-8, read a block at a time.

use crate::{Fault, FaultKind, Input};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

const BLOCK: usize = 1 << 16;
/// No table has such a line, and a file without line ends must not be held whole.
pub const LONGEST_LINE: usize = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoding {
    /// UTF-8, and this for any line that is not: a file that was pasted together can hold both.
    Mixed(Option<&'static Encoding>),
    Whole(&'static Encoding),
}

/// Lines as bytes, which are UTF-8 if the whole file has one encoding.
pub struct RawLines<'a, I> {
    input: &'a mut I,
    decoder: Option<Decoder>,
    buffer: Vec<u8>,
    start: usize,
    is_spent: bool,
}

impl<'a, I: Input> RawLines<'a, I> {
    pub fn new(input: &'a mut I, decoding: Decoding) -> Result<Self, Fault> {
        input.rewind()?;
        let decoder = match decoding {
            Decoding::Whole(encoding) if encoding != UTF_8 => {
                Some(encoding.new_decoder_without_bom_handling())
            }
            _ => None,
        };
        Ok(Self { input, decoder, buffer: Vec::new(), start: 0, is_spent: false })
    }

    /// Inlined, its block would make every line pay for a large stack frame.
    #[inline(never)]
    fn fill(&mut self) -> Result<(), Fault> {
        self.buffer.drain(..self.start);
        self.start = 0;
        if self.buffer.len() > LONGEST_LINE {
            return Err(FaultKind::LongLine.into());
        }
        let mut block = [0; BLOCK];
        let length = self.input.read(&mut block)?;
        self.is_spent = length == 0;
        let filled = self.buffer.len();
        if let Some(decoder) = &mut self.decoder {
            // No byte becomes more than three, and the decoder holds few back.
            self.buffer.resize(filled + 3 * length + 16, 0);
            let (result, _, written) = decoder.decode_to_utf8_without_replacement(
                &block[..length],
                &mut self.buffer[filled..],
                self.is_spent,
            );
            self.buffer.truncate(filled + written);
            if result != DecoderResult::InputEmpty {
                return Err(Fault::about(FaultKind::NotText, decoder.encoding().name()));
            }
        } else {
            self.buffer.extend_from_slice(&block[..length]);
        }
        if memchr::memchr(0, &self.buffer[filled..]).is_some() {
            return Err(FaultKind::NotText.into());
        }
        Ok(())
    }

    /// A line ends with LF, CR or both.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&[u8]>, Fault> {
        let mut searched = 0;
        let (length, ending) = loop {
            let rest = &self.buffer[self.start..];
            match memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|end| searched + end) {
                Some(end) if end + 1 < rest.len() || self.is_spent => {
                    break (end, 1 + usize::from(rest[end..].starts_with(b"\r\n")));
                }
                None if self.is_spent && rest.is_empty() => return Ok(None),
                None if self.is_spent => break (rest.len(), 0),
                found => searched = found.unwrap_or(rest.len()),
            }
            self.fill()?;
        };
        let line = self.start..self.start + length;
        self.start = line.end + ending;
        Ok(Some(&self.buffer[line]))
    }
}

pub struct Lines<'a, I> {
    raw: RawLines<'a, I>,
    decoding: Decoding,
    decoded: String,
    /// Of the last line, from 1.
    pub number: u32,
    /// The lines that were not UTF-8.
    pub legacy: Vec<u32>,
}

impl<'a, I: Input> Lines<'a, I> {
    pub fn new(input: &'a mut I, decoding: Decoding) -> Result<Self, Fault> {
        let raw = RawLines::new(input, decoding)?;
        Ok(Self { raw, decoding, decoded: String::new(), number: 0, legacy: Vec::new() })
    }

    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(u32, &str)>, Fault> {
        let Some(bytes) = self.raw.next_line()? else { return Ok(None) };
        self.number += 1;
        let not_text = |name| Fault::in_lines(FaultKind::NotText, vec![self.number], name);
        let line = match (str::from_utf8(bytes), self.decoding) {
            (Ok(line), _) => line,
            (_, Decoding::Mixed(Some(encoding))) => {
                let line = encoding.decode_without_bom_handling_and_without_replacement(bytes);
                // Bytes that a code page leaves undefined become these controls.
                let is_text = |line: &str| !line.contains(|c| ('\u{80}'..'\u{a0}').contains(&c));
                self.decoded =
                    line.filter(|line| is_text(line)).ok_or_else(|| not_text(""))?.into();
                self.legacy.push(self.number);
                &self.decoded
            }
            (_, Decoding::Whole(encoding)) => {
                return Err(not_text(encoding.name()));
            }
            _ => return Err(not_text("")),
        };
        let line = if self.number == 1 { line.trim_start_matches('\u{feff}') } else { line };
        // Old programs end a file with Ctrl-Z.
        Ok(Some((self.number, if line == "\u{1a}" { "" } else { line })))
    }
}
