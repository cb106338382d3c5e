//! The bytes of a certificate. bincode is unmaintained, so this is the only file that knows it.

use crate::Certificate;
use bincode::config::standard;
use bincode::serde::{borrow_decode_from_slice as decode, encode_into_std_write};
use std::fmt;

/// The format version that this crate writes.
pub const VERSION: u8 = 1;

const MAGIC: &[u8] = b"quell\0";

/// Why some bytes are not a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    NotACertificate,
    UnknownVersion(u8),
    Damaged(String),
    TrailingBytes,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotACertificate => write!(f, "not a quell certificate"),
            Self::UnknownVersion(version) => write!(f, "unknown format version {version}"),
            Self::Damaged(detail) => write!(f, "damaged certificate: {detail}"),
            Self::TrailingBytes => write!(f, "bytes follow the end of the certificate"),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// The bytes of this certificate, in the current format version.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &[VERSION]].concat();
        encode_into_std_write(self, &mut bytes, standard())
            .expect("plain data encodes into memory");
        bytes
    }

    /// Decodes a whole certificate. A forged length fails before much memory is taken for it.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let Some([version, body @ ..]) = bytes.strip_prefix(MAGIC) else {
            return Err(DecodeError::NotACertificate);
        };
        if *version != VERSION {
            return Err(DecodeError::UnknownVersion(*version));
        }
        // bincode counts at most 8 for each byte that it reads, and takes its limit as a constant.
        let decoded = match body.len() {
            ..0x200_0000 => decode(body, standard().with_limit::<{ 1 << 28 }>()),
            _ => decode(body, standard().with_limit::<{ u32::MAX as usize }>()),
        };
        match decoded {
            Ok((certificate, used)) if used == body.len() => Ok(certificate),
            Ok(_) => Err(DecodeError::TrailingBytes),
            Err(error) => Err(DecodeError::Damaged(error.to_string())),
        }
    }
}
