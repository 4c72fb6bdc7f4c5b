//! The stored form of inputs and outputs: postcard's bytes, and Base64 where text is needed.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD as BASE64};
use serde::{Serialize, de::DeserializeOwned};

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(value, Vec::new()).expect("task types know their sequences' lengths")
}

/// `None` if the bytes are damaged.
pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::take_from_bytes(bytes).ok().filter(|(_, rest)| rest.is_empty()).map(|(own, _)| own)
}

pub(super) fn append_text(mut text: String, bytes: &[u8]) -> String {
    text.reserve_exact(bytes.len().div_ceil(3) * 4);
    BASE64.encode_string(bytes, &mut text);
    text
}

pub(super) fn from_text(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text).ok()
}

/// For `#[serde(with)]` on bytes within JSON.
pub(super) mod as_text {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&super::append_text(String::new(), bytes))
    }

    /// Other text gives no bytes, so that a task of another version still loads, and is stale.
    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Arc<Vec<u8>>, D::Error> {
        Ok(Arc::new(super::from_text(&String::deserialize(from)?).unwrap_or_default()))
    }
}

/// For `#[serde(with)]` on a type of the public JSON within a task. The bytes name no fields, so
/// they cannot carry one that is skipped, tagged or flattened.
pub(crate) mod as_json {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    pub fn serialize<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&serde_json::to_string(value).map_err(ser::Error::custom)?)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        serde_json::from_str(<&str>::deserialize(from)?).map_err(de::Error::custom)
    }
}
