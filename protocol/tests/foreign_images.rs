//! Images that other tools make: what is accepted, and how much of it is vouched for.
#![cfg(feature = "std")]

use md5::{Digest, Md5};
use spore_protocol::image::PartCheck::{Checksum, Crc32, Padding, Unchecked};
use spore_protocol::image::{
    FlashMode, FlashSettings, Format, Image, ImageError, PartCheck, Segment, write_v2,
};
use spore_protocol::layout::Layout;

const CORE_3: Option<usize> = Some(0x1010);
const CORE_2: Option<usize> = Some(0xFF8);

fn filler(size: usize) -> Vec<u8> {
    (0..size).map(|i| (i % 251) as u8).collect()
}

/// For 4 MB of flash in DIO mode.
fn v1(address: u32, data: &[u8]) -> Vec<u8> {
    let mut image = vec![0xE9, 1, 2, 0x40];
    image.extend([address, address, data.len() as u32].map(u32::to_le_bytes).concat());
    image.extend(data);
    image.resize(image.len() | 15, 0);
    image.push(data.iter().fold(0xEF, |sum, byte| sum ^ byte));
    image
}

fn padded(mut bytes: Vec<u8>, size: usize, byte: u8) -> Vec<u8> {
    bytes.resize(size, byte);
    bytes
}

fn arduino(stamp_offset: Option<usize>, first_word: u32) -> Vec<u8> {
    let mut image = padded(v1(0x4010_F000, &filler(64)), 0x1000, 0xAA);
    image.extend(v1(0x4020_1010, &[&first_word.to_le_bytes()[..], &[0; 4], &filler(600)].concat()));
    if let Some(at) = stamp_offset {
        image[at..at + 8].fill(0);
        let crc = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2).checksum(&image);
        let stamp = [image.len() as u32, crc].map(u32::to_le_bytes).concat();
        image[at..at + 8].copy_from_slice(&stamp);
    }
    image
}

fn micropython() -> Vec<u8> {
    let mut image = padded(v1(0x4010_0000, &filler(30_000)), 0x8FFC, 0xFF);
    image.extend((0x9000u32 + 5000).to_le_bytes());
    image.extend(filler(5000));
    image.extend(Md5::digest(&image[4..]));
    image
}

#[track_caller]
fn checks(bytes: &[u8]) -> Vec<PartCheck> {
    let parts = Image::parse(bytes).unwrap().parts;
    assert_eq!(parts.iter().map(|part| part.size).sum::<usize>(), bytes.len());
    parts.iter().map(|part| part.check).collect()
}

#[test]
fn any_flash_settings_are_accepted_and_other_damage_is_still_noticed() {
    for built in [arduino(CORE_3, 0), arduino(CORE_2, 0)] {
        let original = Image::parse(&built).unwrap();
        assert_eq!(original.original_flash, None);
        for settings in [[3, 0x40], [2, 0x20], [2, 0x4F], [0, 0x91]] {
            let mut bytes = built.clone();
            bytes[2..4].copy_from_slice(&settings);
            let image = Image::parse(&bytes).unwrap();
            assert_eq!((image.flash.to_bytes(), image.has_crc), (settings, true));
            assert_eq!(image.original_flash, Some(original.flash));
            for at in [4, 0x800, 0x1002, 0x1003, 0x1100] {
                let mut damaged = bytes.clone();
                damaged[at] ^= 1;
                assert!(matches!(Image::parse(&damaged), Err(ImageError::Corrupt(_))), "at {at}");
            }
        }
    }
}

#[test]
fn what_follows_an_arduino_image_is_padding_or_unchecked() {
    let with_padding = padded(arduino(CORE_3, 0), 0x8000, 0xFF);
    assert_eq!(checks(&with_padding), [Crc32, Padding]);
    assert_eq!(checks(&[with_padding, filler(4096)].concat()), [Crc32, Unchecked]);
    // An old core has code where the stamp would be, which here looks like a length.
    let old = padded(arduino(None, 0x4000), 0x8000, 0xFF);
    assert_eq!(checks(&old), [Checksum, Padding, Checksum, Padding]);
}

#[test]
fn an_arduino_image_that_is_cut_after_its_bootloader_is_truncated() {
    let bytes = arduino(CORE_3, 0);
    for length in v1(0, &filler(64)).len() + 1..bytes.len() {
        let cut = Image::parse(&bytes[..length]);
        assert!(matches!(cut, Err(ImageError::Truncated { .. })), "cut to {length}");
    }
}

#[test]
fn micropython_is_held_to_its_length_and_md5() {
    let mut bytes = micropython();
    bytes[2] = 3;
    assert_eq!(checks(&bytes), [PartCheck::Md5]);
    for length in [0x9000, 0xA000, bytes.len() - 1] {
        let truncated = ImageError::Truncated { expected: bytes.len(), actual: length };
        assert_eq!(Image::parse(&bytes[..length]), Err(truncated));
    }
    // This cut takes the length with it.
    assert!(!Image::parse(&bytes[..0x8000]).unwrap().states_its_length());
    bytes[0xA000] ^= 1;
    assert_eq!(Image::parse(&bytes), Err(ImageError::Corrupt("its MD5 does not match")));
}

#[test]
fn anything_may_follow_an_image_for_the_rom() {
    for ram in [64, 30_000] {
        let alone = v1(0x4010_0000, &filler(ram));
        let merged = [padded(alone.clone(), 0x1_0000, 0xFF), filler(5000)].concat();
        assert_eq!(checks(&merged), [Checksum, Unchecked]);
        assert_eq!(checks(&merged[..alone.len() + 100]), [Checksum, Padding]);
        for bytes in [alone, merged] {
            let image = Image::parse(&bytes).unwrap();
            assert_eq!((image.format, image.states_its_length()), (Format::V1, false));
        }
    }
}

#[test]
fn data_that_only_starts_like_arduinos_is_not_called_corrupt() {
    let mut bytes = [v1(0x4010_0000, &filler(64)), vec![0xAA], filler(0x2000)].concat();
    bytes[0x1000] = 0xE9;
    assert_eq!(checks(&bytes), [Checksum, Unchecked]);
}

#[test]
fn an_app_behind_the_sdks_bootloader_is_verified() {
    let flash = FlashSettings::new(FlashMode::Dout, &Layout::ONE_MB);
    let ram = [Segment { address: 0x4010_0000, data: b"code" }];
    let app = write_v2(flash, 0x4010_0000, &filler(500), &ram);
    assert_eq!(Image::parse(&[&app[..], &[0xFF; 9]].concat()), Err(ImageError::TrailingBytes(9)));

    let mut bytes = [padded(v1(0x4010_0000, &filler(64)), 0x1000, 0xFF), app].concat();
    assert_eq!(checks(&bytes), [Checksum, Padding, Crc32]);
    let without_crc = padded(bytes[..bytes.len() - 4].to_vec(), 0x2000, 0xFF);
    assert_eq!(checks(&without_crc), [Checksum, Unchecked]);
    assert!(matches!(Image::parse(&bytes[..0x1100]), Err(ImageError::Truncated { .. })));
    bytes[0x1100] ^= 1;
    assert!(matches!(Image::parse(&bytes), Err(ImageError::Corrupt(_))));
}

#[test]
fn esptools_other_formats_are_named() {
    assert_eq!(Image::parse(b":10000000E9020240"), Err(ImageError::Encoded("Intel HEX")));
    assert_eq!(Image::parse(b"UF2\nWQ]\x9E"), Err(ImageError::Encoded("UF2")));
}
