//! Values that are too large for one statement. See `migrations/0006_pieces.sql`.

use std::borrow::Cow;

use uuid::Uuid;

use super::{Claimant, Error, Lease, Store};

/// Stored references count on this size, so it cannot change. A piece takes some milliseconds to write.
const PIECE_BYTES: usize = 1 << 20;

/// How much of one list of values goes into the statement itself.
const INLINE_BYTES: usize = 256 << 10;

/// Begins a reference. No JSON and no output of a task begins so.
const MARK: char = '@';

/// What a blob holds, which decides how long it is kept.
#[derive(Clone, Copy, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub(super) enum Purpose {
    Inputs,
    Checkpoint,
    Findings,
}

/// A range of bytes in a blob.
fn reference(stored: &str) -> Option<(Uuid, usize, usize)> {
    let mut fields = stored.strip_prefix(MARK)?.split(':');
    Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}

impl Store {
    /// What to store in the place of each value: itself, or a reference into a blob that this writes.
    /// If the lease is gone the blob stays unfinished, and the fence keeps the references out.
    pub(super) async fn stow<'v>(
        &self,
        claimant: &Claimant,
        lease: &Lease,
        purpose: Purpose,
        values: Vec<&'v str>,
    ) -> Result<Vec<Cow<'v, str>>, Error> {
        let (blob, mut room, mut length) = (Uuid::now_v7(), INLINE_BYTES, 0);
        let (mut stored, mut large) = (Vec::new(), Vec::new());
        for value in values {
            if value.len() <= room {
                room -= value.len();
                stored.push(value.into());
            } else {
                stored.push(format!("{MARK}{blob}:{length}:{}", value.len()).into());
                length += value.len();
                large.push(value.as_bytes());
            }
        }
        let mut rest = large.as_mut_slice();
        for position in 0..length.div_ceil(PIECE_BYTES) {
            let mut piece = Vec::new();
            while piece.len() < PIECE_BYTES && !rest.is_empty() {
                let (part, left) = rest[0].split_at(rest[0].len().min(PIECE_BYTES - piece.len()));
                piece.extend_from_slice(part);
                rest[0] = left;
                rest = &mut rest[usize::from(left.is_empty())..];
            }
            let query = || {
                let query = claimant.fenced("SELECT put_piece($1, $2, $3, $4, $5, $6)", lease);
                query.bind(blob).bind(purpose).bind(position as i32).bind(&piece)
            };
            if self.one::<(bool,)>(query).await? == (false,) {
                break;
            }
        }
        Ok(stored)
    }

    /// The value that a stored text stands for. `None` if its job has let go of it meanwhile.
    pub async fn unstow(&self, stored: String) -> Result<Option<String>, Error> {
        let Some((blob, start, length)) = reference(&stored) else { return Ok(Some(stored)) };
        let sql = "SELECT substr(bytes, $3, $4) FROM pieces WHERE blob = $1 AND position = $2";
        let mut bytes = Vec::new();
        while bytes.len() < length {
            let at = start + bytes.len();
            let (position, offset) = ((at / PIECE_BYTES) as i32, (at % PIECE_BYTES) as i32);
            let wanted = (length - bytes.len()).min(PIECE_BYTES) as i32;
            let query = || sqlx::query(sql).bind(blob).bind(position).bind(offset + 1).bind(wanted);
            match self.optional::<(Vec<u8>,)>(query).await? {
                Some((part,)) if !part.is_empty() => bytes.extend(part),
                _ => return Ok(None),
            }
        }
        Ok(String::from_utf8(bytes).ok())
    }

    /// Deletes a few pieces that no job holds, and returns whether there may be more.
    pub async fn sweep(&self) -> Result<bool, Error> {
        self.one(|| sqlx::query("SELECT sweep_litter()")).await.map(|(more,)| more)
    }
}
