//! The router's half of WPA2's four-way handshake. The keys prove the password, and encrypt no
//! frame.

use aes_kw::KwAes128;
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;

use crate::base::random::Random;
use crate::frame::{Address, Packet, element};

pub const ETHERTYPE: u16 = 0x888E;
/// CCMP for group and pair, and a pre-shared key.
pub const ELEMENT: [u8; 22] = [
    element::RSN,
    20,
    1,
    0,
    0,
    0x0F,
    0xAC,
    4,
    1,
    0,
    0,
    0x0F,
    0xAC,
    4,
    1,
    0,
    0,
    0x0F,
    0xAC,
    2,
    0,
    0,
];

// Offsets in an EAPOL message.
const BODY: usize = 4;
const KEY_INFO: usize = 5;
const NONCE: usize = 17;
const MIC: usize = 81;
const DATA_LEN: usize = 97;
const KEY_DATA: usize = 99;

const AES_PAIRWISE: u16 = 0x000A;
const INSTALL: u16 = 0x40;
const ACK: u16 = 0x80;
const HAS_MIC: u16 = 0x100;
const SECURE: u16 = 0x200;
const ENCRYPTED: u16 = 0x1000;

const NONCE_LEN: usize = 32;
const KEY_LEN: usize = 16;

pub enum Step {
    Send(Packet),
    Complete,
    WrongPassword,
}

pub struct Handshake {
    master_key: [u8; 32],
    router: Address,
    station: Address,
    nonce: [u8; NONCE_LEN],
    replay_counter: u64,
    signing_key: [u8; KEY_LEN],
    wrapping_key: [u8; KEY_LEN],
}

impl Handshake {
    pub fn new(ssid: &[u8], password: &[u8], router: Address) -> Self {
        Self {
            master_key: pbkdf2::pbkdf2_hmac_array::<Sha1, 32>(password, ssid, 4096),
            router,
            station: [0; 6],
            nonce: [0; NONCE_LEN],
            replay_counter: 0,
            signing_key: [0; KEY_LEN],
            wrapping_key: [0; KEY_LEN],
        }
    }

    /// Returns the first message.
    pub fn begin(&mut self, station: Address, random: &mut Random) -> Packet {
        self.station = station;
        random.fill(&mut self.nonce);
        self.replay_counter = 0;
        self.message(AES_PAIRWISE | ACK, &[])
    }

    /// Takes the second or the fourth message, and ignores one that is cut short.
    pub fn hear(&mut self, message: &[u8]) -> Option<Step> {
        let number_at = |at: usize| Some(u16::from_be_bytes(*message.get(at..)?.first_chunk()?));
        let message = message.get(..KEY_DATA + usize::from(number_at(DATA_LEN)?))?;
        let is_last = number_at(KEY_INFO)? & SECURE != 0;
        if !is_last {
            self.derive_keys(&message[NONCE..][..NONCE_LEN]);
        }
        let mut expected = message.to_vec();
        self.sign(&mut expected);
        Some(if expected != message {
            Step::WrongPassword
        } else if is_last {
            Step::Complete
        } else {
            Step::Send(self.third_message())
        })
    }

    fn derive_keys(&mut self, their_nonce: &[u8]) {
        let mut addresses = [&self.router[..], &self.station];
        let mut nonces = [&self.nonce[..], their_nonce];
        addresses.sort();
        nonces.sort();
        let input =
            [&b"Pairwise key expansion\0"[..], &addresses.concat(), &nonces.concat()].concat();
        let keys = [0, 1]
            .map(|counter| hmac_sha1(&self.master_key, &[&input[..], &[counter]].concat()))
            .concat();
        self.signing_key.copy_from_slice(&keys[..KEY_LEN]);
        self.wrapping_key.copy_from_slice(&keys[KEY_LEN..2 * KEY_LEN]);
    }

    fn sign(&self, message: &mut [u8]) {
        message[MIC..][..KEY_LEN].fill(0);
        let digest = hmac_sha1(&self.signing_key, message);
        message[MIC..][..KEY_LEN].copy_from_slice(&digest[..KEY_LEN]);
    }

    fn third_message(&mut self) -> Packet {
        const GROUP_KEY_1: [u8; 8] = [0xDD, 22, 0, 0x0F, 0xAC, 1, 1, 0];
        const PADDING: [u8; 2] = [0xDD, 0];
        let plain = [&ELEMENT[..], &GROUP_KEY_1, &[0; KEY_LEN], &PADDING].concat();
        let mut wrapped = vec![0; plain.len() + 8];
        KwAes128::new(&self.wrapping_key.into())
            .wrap_key(&plain, &mut wrapped)
            .expect("it is whole blocks of 8");
        self.message(AES_PAIRWISE | INSTALL | ACK | HAS_MIC | SECURE | ENCRYPTED, &wrapped)
    }

    fn message(&mut self, info: u16, data: &[u8]) -> Packet {
        const VERSION: u8 = 2;
        const IS_KEY: u8 = 3;
        const RSN_DESCRIPTOR: u8 = 2;
        self.replay_counter += 1;
        let mut message = vec![VERSION, IS_KEY];
        message.extend(((KEY_DATA - BODY + data.len()) as u16).to_be_bytes());
        message.push(RSN_DESCRIPTOR);
        message.extend(info.to_be_bytes());
        message.extend((KEY_LEN as u16).to_be_bytes());
        message.extend(self.replay_counter.to_be_bytes());
        message.extend(self.nonce);
        message.resize(DATA_LEN, 0);
        message.extend((data.len() as u16).to_be_bytes());
        message.extend(data);
        if info & HAS_MIC != 0 {
            self.sign(&mut message);
        }
        Packet::new(self.station, self.router, ETHERTYPE, &message)
    }
}

fn hmac_sha1(key: &[u8], message: &[u8]) -> [u8; 20] {
    let mac = Hmac::<Sha1>::new_from_slice(key).expect("HMAC takes a key of any length");
    mac.chain_update(message).finalize().into_bytes().into()
}
