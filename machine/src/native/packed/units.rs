//! How the numbers of a queued state are written.

/// A queued state is a list of these. A number that does not fit follows [`WIDE`], in two.
pub type Unit = [u8; 2];
pub const WIDE: u16 = u16::MAX;
/// The units that one number may take.
pub const WIDEST: usize = 3;

/// Writes a number at `at`, and moves that past it.
#[inline(always)]
pub fn put(units: &mut [Unit], at: &mut usize, number: u32) {
    let mut put = |unit: u16| {
        units[*at] = unit.to_le_bytes();
        *at += 1;
    };
    if number >= WIDE.into() {
        put(WIDE);
        put((number >> 16) as u16);
    }
    put(number as u16);
}

/// Takes the number that the units begin with.
#[inline(always)]
pub fn take(units: &mut &[Unit]) -> u32 {
    let mut next = || u16::from_le_bytes(*units.split_off_first().expect("the state is whole"));
    match next() {
        WIDE => u32::from(next()) << 16 | u32::from(next()),
        narrow => narrow.into(),
    }
}
