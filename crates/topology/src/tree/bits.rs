//! Sets of up to 64 neighbouring samples as the bits of a word, which spares a branch for each.

/// One bit for each of up to 64 items.
#[inline(always)]
pub(super) fn bits_where<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> u64 {
    let mut flags = [0; 64];
    flags.iter_mut().zip(items).for_each(|(flag, &item)| *flag = u8::from(test(item)));
    // The product moves the low bit of each of eight bytes into the top byte.
    let gather = |eight: [u8; 8]| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, &eight| bits << 8 | gather(eight))
}

/// The places of the set bits, counted from `base`.
#[inline]
pub(super) fn set_bits(mut bits: u64, base: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| base + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
