//! A zip archive in memory, whose parts are not compressed. The zip crate's own writer would bring
//! its compressor into the library, which has no room for it.

/// Version 2.0, names in UTF-8, no compression, and midnight on 1 January 1980.
const FORMAT: [u8; 10] = [20, 0, 0, 8, 0, 0, 0, 0, 33, 0];

/// It must stay under 4 GB.
#[derive(Default)]
pub struct Stored {
    bytes: Vec<u8>,
    directory: Vec<u8>,
    parts: u16,
}

impl Stored {
    /// `None` if the format cannot hold the part.
    pub fn with(mut self, name: &str, content: &[u8]) -> Option<Self> {
        self.parts = self.parts.checked_add(1).filter(|&parts| parts < u16::MAX)?;
        let (name, length) = (name.as_bytes(), u16::try_from(name.len()).ok()?.to_le_bytes());
        let [checksum, size, start] =
            [crc32fast::hash(content), content.len() as u32, self.bytes.len() as u32]
                .map(u32::to_le_bytes);
        let header = [&FORMAT[..], &checksum, &size, &size, &length, &[0; 2]].concat();
        self.bytes.extend([b"PK\x03\x04", &header[..], name].concat());
        self.bytes.extend(content);
        self.directory
            .extend([b"PK\x01\x02", &FORMAT[..2], &header, &[0; 10], &start, name].concat());
        Some(self)
    }

    pub fn finish(mut self) -> Vec<u8> {
        let parts = self.parts.to_le_bytes();
        let [size, start] =
            [&self.directory, &self.bytes].map(|of| (of.len() as u32).to_le_bytes());
        self.bytes.append(&mut self.directory);
        self.bytes
            .extend([b"PK\x05\x06", &[0; 4][..], &parts, &parts, &size, &start, &[0; 2]].concat());
        self.bytes
    }
}
