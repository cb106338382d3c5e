//! The bytes of a certificate. bincode is unmaintained, so this is the only file that knows it.

use super::{Certificate, Rule, SortNode, Step};
use DecodeError::*;
use bincode::config::standard;
use bincode::serde::{borrow_decode_from_slice, encode_into_std_write};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt;

/// The latest format version.
pub const VERSION: u8 = 2;

pub const MAGIC: &[u8] = b"quell\0";

/// The start of an answers file. A record for each query follows.
pub const ANSWERS_HEADER: &[u8] = b"quell answers\0\x02";

/// Why some bytes are not a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    NotACertificate,
    UnknownVersion(u8),
    Damaged(String),
    TrailingBytes,
    NotAnAnswersFile,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NotACertificate => write!(f, "not a quell certificate"),
            UnknownVersion(version) => write!(f, "unknown format version {version}"),
            Damaged(detail) => write!(f, "damaged certificate: {detail}"),
            TrailingBytes => write!(f, "bytes follow the end of the certificate"),
            NotAnAnswersFile => write!(f, "not a quell answers file of version 2"),
        }
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// The lowest format version that has all the alternatives used here.
    pub fn version(&self) -> u8 {
        use {Rule::*, Step::*};
        let is_new_rule = |rule: &Rule| match rule {
            Axiom { axiom, .. } => *axiom > super::Axiom::Acyclic,
            DistinctPair { .. }
            | ReadOther { .. }
            | Extensionality { .. }
            | Ring { .. }
            | Sign { .. } => true,
            _ => false,
        };
        let is_new_step = |step: &Step| {
            matches!(
                step,
                Refute { .. }
                    | Consequence { .. }
                    | Satisfy { .. }
                    | Define { .. }
                    | Eliminate { .. }
            )
        };
        1 + u8::from(self.theorems.iter().any(is_new_rule) || self.steps.iter().any(is_new_step))
    }

    /// The bytes, in the lowest version that will do, so that an older checker keeps serving.
    pub fn to_bytes(&self) -> Vec<u8> {
        // A checker of version 1 gives bit-vectors no values.
        let is_word = |sort: &_| matches!(sort, SortNode::Theory { name, .. } if name == "BitVec");
        let is_assign = |step: &_| matches!(step, Step::Assign { .. });
        let assigns_words = self.steps.iter().any(is_assign) && self.sorts.iter().any(is_word);
        let version = if assigns_words { 2 } else { self.version() };
        encode([MAGIC, &[version]].concat(), self)
    }

    /// Decodes a whole certificate of any version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        let (version, certificate) = decode_file::<Self>(bytes, VERSION)?;
        if certificate.version() > version {
            return Err(Damaged("it needs a later version".into()));
        }
        Ok(certificate)
    }
}

/// The bytes that an answers file has for one query. No certificate means `unknown`.
pub fn write_record(certificate: Option<&Certificate>) -> Vec<u8> {
    encode(Vec::new(), &certificate)
}

/// Takes one record off the front of `bytes`.
pub fn read_record(bytes: &mut &[u8]) -> Result<Option<Certificate>, DecodeError> {
    decode(bytes)
}

pub fn encode(mut bytes: Vec<u8>, data: &impl Serialize) -> Vec<u8> {
    encode_into_std_write(data, &mut bytes, standard()).expect("plain data encodes into memory");
    bytes
}

/// The version of a file, and its contents.
pub fn decode_file<T: DeserializeOwned>(bytes: &[u8], latest: u8) -> Result<(u8, T), DecodeError> {
    let mut body = bytes.strip_prefix(MAGIC).unwrap_or_default();
    let version = *body.split_off_first().ok_or(NotACertificate)?;
    if !(1..=latest).contains(&version) {
        return Err(UnknownVersion(version));
    }
    let contents = decode(&mut body)?;
    if !body.is_empty() {
        return Err(TrailingBytes);
    }
    Ok((version, contents))
}

/// Takes one value off the front. A forged length fails before much memory is taken for it.
fn decode<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, DecodeError> {
    // bincode counts at most 8 for each byte that it reads, and takes its limit as a constant.
    let decoded = match bytes.len() {
        ..0x200_0000 => borrow_decode_from_slice(bytes, standard().with_limit::<{ 1 << 28 }>()),
        _ => borrow_decode_from_slice(bytes, standard().with_limit::<{ u32::MAX as usize }>()),
    };
    let (value, used) = decoded.map_err(|error| Damaged(error.to_string()))?;
    *bytes = &bytes[used..];
    Ok(value)
}
