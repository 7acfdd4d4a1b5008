//! The standard security handler (7.6.4), for documents that open with no password.

use aes::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyInit, KeyIvInit, StreamCipher};
use aes::{Aes128, Aes256, Block};
use md5::{Digest, Md5};
use rc4::Rc4;
use sha2::{Sha256, Sha384, Sha512};

use super::dictionary::Encryption;
use super::header::Id;
use super::word::Word;
use crate::bytes::Bytes;

/// What the empty password is padded to (7.6.4.3.2).
const PADDING: [u8; 32] = *b"\x28\xBF\x4E\x5E\x4E\x75\x8A\x41\x64\x00\x4E\x56\xFF\xFA\x01\x08\
    \x2E\x2E\x00\xB6\xD0\x68\x3E\x80\x2F\x0C\xA9\xFE\x64\x53\x69\x7A";

const BLOCK: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Identity,
    Rc4,
    Aes128,
    Aes256,
}

/// The key of a document's streams.
pub(super) struct Key {
    method: Method,
    bytes: Vec<u8>,
}

impl Key {
    /// `None` unless the empty password opens the document.
    pub(super) fn open(encryption: &Encryption, id: &[u8]) -> Option<Self> {
        let method = Method::of(encryption).filter(|_| encryption.is_standard)?;
        let bytes = match encryption.revision {
            2..=4 => md5_key(encryption, id)?,
            5 | 6 => sha_key(encryption)?,
            _ => return None,
        };
        Some(Self { method, bytes })
    }

    pub(super) fn leaves_streams(&self) -> bool {
        self.method == Method::Identity
    }

    /// Algorithms 1 and 1.A (7.6.3).
    pub(super) fn decryptor(&self, Id { number, generation }: Id) -> Option<Decryptor> {
        let salt: &[u8] = if self.method == Method::Aes128 { b"sAlT" } else { b"" };
        let hash =
            Md5::digest([&self.bytes, number.to_le_bytes().upto(3), generation.to_le_bytes().upto(2), salt].concat());
        let key = if self.method == Method::Aes256 { &self.bytes } else { hash.upto(self.bytes.len() + 5) };
        let cipher = match self.method {
            Method::Identity => return None,
            Method::Rc4 => Cipher::Rc4(Rc4::new_from_slice(key).ok()?),
            Method::Aes128 => Cipher::Aes128(cbc::Decryptor::new_from_slices(key, &[0; BLOCK]).ok()?),
            Method::Aes256 => Cipher::Aes256(cbc::Decryptor::new_from_slices(key, &[0; BLOCK]).ok()?),
        };
        Some(Decryptor { cipher, pending: Vec::new(), awaits_vector: true })
    }
}

impl Method {
    /// Before version 4 there are no crypt filters (7.6.6).
    fn of(encryption: &Encryption) -> Option<Self> {
        let name = encryption.stream_filter.as_slice();
        if encryption.version < 4 {
            return Some(Self::Rc4);
        } else if matches!(name, b"" | b"Identity") {
            return Some(Self::Identity);
        }
        match encryption.methods.iter().find(|(known, _)| known == name)?.1 {
            Word::Identity => Some(Self::Identity),
            Word::Rc4 => Some(Self::Rc4),
            Word::Aes128 => Some(Self::Aes128),
            Word::Aes256 => Some(Self::Aes256),
            _ => None,
        }
    }
}

/// Algorithm 2, checked by algorithms 4 and 5.
fn md5_key(encryption: &Encryption, id: &[u8]) -> Option<Vec<u8>> {
    let Encryption { version, revision, key_bits, permissions, ref owner, ref user, leaves_metadata, .. } = *encryption;
    let metadata: &[u8] = if leaves_metadata && revision >= 4 { &[0xFF; 4] } else { b"" };
    let seed = Md5::digest([&PADDING, owner.upto(32), permissions.to_le_bytes().upto(4), id, metadata].concat());
    let stated =
        key_bits.and_then(|bits| usize::try_from(bits / 8).ok()).filter(|len| (5..=16).contains(len) && version > 1);
    // Writers state the length in bits, in bytes, or not at all. Only the right one passes the check.
    stated.into_iter().chain([16, 5]).find_map(|len| {
        let hash = (0..if revision >= 3 { 50 } else { 0 }).fold(seed, |hash, _| Md5::digest(hash.upto(len)));
        let key = hash.upto(len).to_vec();
        let (mut check, rounds) =
            if revision >= 3 { (Md5::digest([&PADDING, id].concat()).to_vec(), 20) } else { (PADDING.to_vec(), 1) };
        for round in 0..rounds {
            let round_key: Vec<u8> = key.iter().map(|byte| byte ^ round).collect();
            Rc4::new_from_slice(&round_key).ok()?.apply_keystream(&mut check);
        }
        user.starts_with(&check).then_some(key)
    })
}

/// Algorithm 2.A.
fn sha_key(encryption: &Encryption) -> Option<Vec<u8>> {
    let (check, salts) = encryption.user.split_at_checked(32)?;
    let (check_salt, key_salt) = salts.get(..16)?.split_at(8);
    let hash = |salt| if encryption.revision == 5 { Some(Sha256::digest(salt).to_vec()) } else { hardened_hash(salt) };
    (hash(check_salt)? == check).then_some(())?;
    let mut key = encryption.user_key.get(..32)?.to_vec();
    let mut cipher = cbc::Decryptor::<Aes256>::new_from_slices(&hash(key_salt)?, &[0; BLOCK]).ok()?;
    cipher.decrypt_blocks(Block::slice_as_chunks_mut(&mut key).0);
    Some(key)
}

/// Algorithm 2.B, for the empty password. It ends within 288 rounds.
fn hardened_hash(salt: &[u8]) -> Option<Vec<u8>> {
    let mut hash = Sha256::digest(salt).to_vec();
    for round in 1.. {
        let mut text = hash.repeat(64);
        let mut cipher = cbc::Encryptor::<Aes128>::new_from_slices(hash.get(..16)?, hash.get(16..32)?).ok()?;
        cipher.encrypt_blocks(Block::slice_as_chunks_mut(&mut text).0);
        hash = match text.upto(16).iter().map(|&byte| u32::from(byte)).sum::<u32>() % 3 {
            0 => Sha256::digest(&text).to_vec(),
            1 => Sha384::digest(&text).to_vec(),
            _ => Sha512::digest(&text).to_vec(),
        };
        if round >= 64 && u32::from(*text.last()?) + 32 <= round {
            break;
        }
    }
    hash.truncate(32);
    Some(hash)
}

enum Cipher {
    Rc4(Rc4),
    Aes128(cbc::Decryptor<Aes128>),
    Aes256(cbc::Decryptor<Aes256>),
}

/// Decrypts one stream.
pub(super) struct Decryptor {
    cipher: Cipher,
    /// What has not been decrypted: the last block, which may be padded, or part of one.
    pending: Vec<u8>,
    /// The first block is the initialization vector. Decrypted like any other, it sets the chain going.
    awaits_vector: bool,
}

impl Decryptor {
    pub(super) fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.pending.extend_from_slice(bytes);
        // What follows the data, up to the keyword, is less than a block.
        let held = match self.cipher {
            Cipher::Rc4(_) => 0,
            _ => BLOCK + self.pending.len() % BLOCK,
        };
        let rest = self.pending.split_off(self.pending.len().saturating_sub(held));
        let text = std::mem::replace(&mut self.pending, rest);
        self.decrypt(text)
    }

    /// The last bytes, without their padding.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        let last = self.pending.get(..BLOCK).unwrap_or_default().to_vec();
        let mut text = self.decrypt(last);
        let padding = text.last().map(|&len| usize::from(len)).filter(|&len| len <= text.len());
        text.truncate(text.len() - padding.unwrap_or_default());
        text
    }

    fn decrypt(&mut self, mut text: Vec<u8>) -> Vec<u8> {
        match &mut self.cipher {
            Cipher::Rc4(cipher) => {
                cipher.apply_keystream(&mut text);
                return text;
            }
            Cipher::Aes128(cipher) => cipher.decrypt_blocks(Block::slice_as_chunks_mut(&mut text).0),
            Cipher::Aes256(cipher) => cipher.decrypt_blocks(Block::slice_as_chunks_mut(&mut text).0),
        }
        if !text.is_empty() && std::mem::take(&mut self.awaits_vector) {
            text.drain(..BLOCK.min(text.len()));
        }
        text
    }
}
