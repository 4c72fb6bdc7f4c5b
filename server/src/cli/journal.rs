//! The checkpoints of `vqe solve`: one file for each request and build, with a line for each
//! finished task. Another build's outputs may carry a fault that this one has lost.

use std::{
    fs::{self, File, TryLockError},
    io::{BufRead, BufReader, Write},
    path::Path,
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, bail};
use sha2::{Digest, Sha256};
use vqe_core::{Output, Plan, Request};

pub struct Journal(Mutex<File>);

impl Journal {
    /// Gives the plan the outputs of earlier runs. A line that is cut short or damaged is skipped,
    /// so its task runs again.
    pub fn open(directory: &Path, request: &Request, plan: &mut Plan) -> anyhow::Result<Self> {
        let digest = hex::encode(&Sha256::digest(serde_json::to_vec(request)?)[..16]);
        let path = directory.join(format!("{digest}-{}.checkpoints", crate::BUILD));
        let open = || File::options().read(true).append(true).create(true).open(&path);
        let mut file = fs::create_dir_all(directory)
            .and_then(|()| open())
            .with_context(|| format!("cannot open {}", path.display()))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another run of this problem is using {}", path.display());
        }
        for line in BufReader::new(&file).split(b'\n') {
            let line = line?;
            if let Some((sum, entry)) = line.split_at_checked(checksum(b"").len())
                && sum == checksum(entry).as_bytes()
                && let Ok((key, output)) = serde_json::from_slice::<(String, Output)>(entry)
            {
                plan.record(&key, output);
            }
        }
        file.write_all(b"\n")?;
        Ok(Self(Mutex::new(file)))
    }

    pub fn append(&self, key: &str, output: &Output) -> anyhow::Result<()> {
        let entry = serde_json::to_string(&(key, output))?;
        let line = format!("{}{entry}\n", checksum(entry.as_bytes()));
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes()).context("cannot write a checkpoint")
    }
}

fn checksum(entry: &[u8]) -> String {
    hex::encode(&Sha256::digest(entry)[..8]) + " "
}
