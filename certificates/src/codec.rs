//! The bytes of a certificate. bincode is unmaintained, so this is the only file that knows it.

use crate::Certificate;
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
        bincode::serde::encode_into_std_write(self, &mut bytes, bincode::config::standard())
            .expect("plain data always encodes into memory");
        bytes
    }

    /// Decodes a whole certificate, under a limit of 2 GiB so that a forged length fails early.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let Some([version, body @ ..]) = bytes.strip_prefix(MAGIC) else {
            return Err(DecodeError::NotACertificate);
        };
        if *version != VERSION {
            return Err(DecodeError::UnknownVersion(*version));
        }
        let config = bincode::config::standard().with_limit::<{ 1 << 31 }>();
        match bincode::serde::borrow_decode_from_slice(body, config) {
            Ok((certificate, used)) if used == body.len() => Ok(certificate),
            Ok(_) => Err(DecodeError::TrailingBytes),
            Err(error) => Err(DecodeError::Damaged(error.to_string())),
        }
    }
}
