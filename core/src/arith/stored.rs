//! Integers in checkpoints: the fewest bytes of their two's complement, the lowest first.

use flint3_sys as flint;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Int;

/// In JSON. A power of two converts in linear time.
const TEXT_BASE: i32 = 32;

impl Int {
    /// The limbs must hold the value and its sign.
    pub(super) fn fill(&self, limbs: &mut [u64]) {
        assert!(self.bits() < 64 * limbs.len() as u64);
        let count = limbs.len() as i64;
        // SAFETY: live, and the value fits the limbs, of which there is at least one.
        unsafe { flint::fmpz_get_signed_ui_array(limbs.as_mut_ptr(), count, &self.raw) };
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        let sign = if bytes.last().is_some_and(|&top| top >= 0x80) { 0xff } else { 0 };
        let (whole, rest) = bytes.as_chunks::<8>();
        let mut top = [sign; 8];
        top[..rest.len()].copy_from_slice(rest);
        if whole.is_empty() {
            return i64::from_le_bytes(top).into();
        }
        let limbs = Vec::from_iter(whole.iter().chain([&top]).map(|&own| u64::from_le_bytes(own)));
        Self::from_limbs(&limbs)
    }

    /// The reverse of [`Self::fill`].
    pub(super) fn from_limbs(limbs: &[u64]) -> Self {
        assert!(!limbs.is_empty());
        let mut int = Self::default();
        // SAFETY: live, and there is at least one limb.
        unsafe {
            flint::fmpz_set_signed_ui_array(&mut int.raw, limbs.as_ptr(), limbs.len() as i64)
        };
        int
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return serializer.serialize_str(&self.to_text(TEXT_BASE));
        }
        let length = self.bits() as usize / 8 + 1;
        if length <= 8 {
            let mut limb = [0];
            self.fill(&mut limb);
            return serializer.serialize_bytes(&limb[0].to_le_bytes()[..length]);
        }
        let mut limbs = vec![0; length.div_ceil(8)];
        self.fill(&mut limbs);
        let bytes = Vec::from_iter(limbs.into_iter().map(u64::to_le_bytes));
        serializer.serialize_bytes(&bytes.as_flattened()[..length])
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return <&[u8]>::deserialize(deserializer).map(Self::from_bytes);
        }
        Self::from_text(&String::deserialize(deserializer)?, TEXT_BASE)
            .ok_or_else(|| de::Error::custom("not an integer"))
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;

    #[test]
    fn integers_around_every_power_of_two_are_stored_as_their_twos_complement() {
        for (bits, step, sign) in (0..200).flat_map(|b| (0..6).map(move |i| (b, i / 2 - 1, i % 2)))
        {
            let value: BigInt = ((BigInt::from(1) << bits) + step) * (1 - 2 * sign);
            let stored = postcard::to_extend(&Int::from(&value), Vec::new()).unwrap();
            assert_eq!(BigInt::from_signed_bytes_le(&stored[1..]), value);
            assert_eq!(BigInt::from(&postcard::from_bytes::<Int>(&stored).unwrap()), value);
        }
    }
}
