//! The floating-point routines of the chip's ROM, numbered as in the stand-in's `rom-float.c`.

/// Takes and returns bits.
pub(super) fn compute(operation: u32, x: u64, y: u64) -> Option<u64> {
    let (word, single, double) = (x as u32, f32::from_bits(x as u32), f64::from_bits(x));
    let (other_single, other_double) = (f32::from_bits(y as u32), f64::from_bits(y));
    Some(match operation {
        0 => (single + other_single).to_bits().into(),
        1 => (single - other_single).to_bits().into(),
        2 => (single * other_single).to_bits().into(),
        3 => (double + other_double).to_bits(),
        4 => (double - other_double).to_bits(),
        5 => (double * other_double).to_bits(),
        6 => (double / other_double).to_bits(),
        7 => f64::from(single).to_bits(),
        8 => (double as f32).to_bits().into(),
        9 => (double as i32).cast_unsigned().into(),
        10 => (double as u32).into(),
        11 => (single as u32).into(),
        12 => f64::from(word.cast_signed()).to_bits(),
        13 => f64::from(word).to_bits(),
        14 => (word.cast_signed() as f32).to_bits().into(),
        15 => (word as f32).to_bits().into(),
        _ => return None,
    })
}
