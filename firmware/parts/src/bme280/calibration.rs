//! One sensor's trimming values, and the raw readings that they turn into given quantities.
//!
//! The data sheet gives the way from raw to true. Each formula is monotonic, so a search inverts it.

// Those for temperature and pressure are the ones of Bosch's worked example.
const T: [i32; 3] = [27504, 26435, -1000];
const P: [i32; 9] = [36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
const H: [i32; 6] = [75, 362, 0, 313, 50, 30];

/// The register at this address, if it holds trimming values.
pub fn register(address: u8) -> Option<u8> {
    let of_words = |words: &[i32], at: u8| words[usize::from(at / 2)] >> (at % 2 * 8);
    let value = match address {
        0x88..=0x8D => of_words(&T, address - 0x88),
        0x8E..=0x9F => of_words(&P, address - 0x8E),
        0xA1 => H[0],
        0xE1..=0xE2 => of_words(&H[1..], address - 0xE1),
        0xE3 => H[2],
        0xE4 => H[3] >> 4,
        0xE5 => H[4] << 4 | H[3] & 0xF,
        0xE6 => H[4] >> 4,
        0xE7 => H[5],
        _ => return None,
    };
    Some(value as u8)
}

/// In 5,120ths of a degree. The other two formulas depend on it.
fn fine_temperature(raw: f64) -> f64 {
    let [t1, t2, t3] = T.map(f64::from);
    let offset = raw / 16384.0 - t1 / 1024.0;
    offset * t2 + (offset / 8.0).powi(2) * t3
}

fn pascals(raw: f64, fine: f64) -> f64 {
    let [p1, p2, p3, p4, p5, p6, p7, p8, p9] = P.map(f64::from);
    let t = fine / 2.0 - 64000.0;
    let offset = (t * t * p6 / 32768.0 + t * p5 * 2.0) / 4.0 + p4 * 65536.0;
    let scale = (1.0 + (p3 * t * t / 524_288.0 + p2 * t) / 524_288.0 / 32768.0) * p1;
    let p = (1_048_576.0 - raw - offset / 4096.0) * 6250.0 / scale;
    p + (p9 * p * p / 2_147_483_648.0 + p * p8 / 32768.0 + p7) / 16.0
}

fn percent(raw: f64, fine: f64) -> f64 {
    let [h1, h2, h3, h4, h5, h6] = H.map(f64::from);
    let t = fine - 76800.0;
    let scale = h2 / 65536.0 * (1.0 + h6 / 67_108_864.0 * t * (1.0 + h3 / 67_108_864.0 * t));
    let h = (raw - (h4 * 64.0 + h5 / 16384.0 * t)) * scale;
    h * (1.0 - h1 * h / 524_288.0)
}

/// The least number of this many bits that is `enough`, or else the greatest.
fn search(bits: u32, enough: impl Fn(f64) -> bool) -> u32 {
    (0..bits).rev().fold((1 << bits) - 1, |best: u32, bit| {
        let lower = best & !(1 << bit);
        if enough(lower.into()) { lower } else { best }
    })
}

/// The converter's readings of temperature, pressure and humidity.
pub fn raw(celsius: f64, pressure: f64, humidity: f64) -> [u32; 3] {
    let fine = celsius * 5120.0;
    [
        search(20, |raw| fine_temperature(raw) >= fine),
        search(20, |raw| pascals(raw, fine) <= pressure),
        search(16, |raw| percent(raw, fine) >= humidity),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_worked_example_comes_out_backwards() {
        let [temperature, pressure, _] = super::raw(25.0825, 100_653.27, 50.0);
        assert!(temperature.abs_diff(519_888) <= 1, "{temperature}");
        assert!(pressure.abs_diff(415_148) <= 1, "{pressure}");
    }
}
