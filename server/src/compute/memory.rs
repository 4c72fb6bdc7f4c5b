//! How much memory there is, and how much a process has.

use std::{fs, path::Path};

use crate::units::MEBIBYTE;

fn mebibytes(bytes: u64) -> u32 {
    u32::try_from(bytes.div_ceil(MEBIBYTE)).unwrap_or(u32::MAX)
}

/// The resident memory of this process, rounded up.
pub fn resident_mebibytes() -> u32 {
    mebibytes(memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64))
}

/// What a process has resident beside the program's own pages, which all share. `None` but on Linux.
pub fn private_mebibytes(pid: u32) -> Option<u32> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    bytes_at(&status, "RssAnon:").map(mebibytes)
}

/// What computing may take: three quarters of what the cgroup or the machine has. The rest is for
/// the worker, a private Postgres, and the growth between two checks. `None` but on Linux.
pub fn bearable_mebibytes() -> Option<u32> {
    available_bytes(Path::new("/")).map(|bytes| mebibytes(bytes / 4 * 3))
}

/// The least of the machine's memory and the limits of this process's cgroup and those above it.
fn available_bytes(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let mut limits = Vec::from_iter(bytes_at(&read("proc/meminfo".as_ref()), "MemTotal:"));
    for line in read("proc/self/cgroup".as_ref()).lines() {
        let Some((controllers, group)) = line.split_once(':').and_then(|(_, r)| r.split_once(':'))
        else {
            continue;
        };
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        // A container may see its own group as the root, under a name that says otherwise.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(read(&Path::new(mount).join(group).join(file)).trim().parse::<u64>());
        }
    }
    limits.into_iter().min()
}

/// Reads a line such as `MemTotal:  16384 kB`.
fn bytes_at(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn available(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [&[("proc/meminfo", "MemTotal:    8 kB\n")], files].concat() {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        available_bytes(root.path())
    }

    #[test]
    fn the_tightest_limit_counts_in_both_versions_of_cgroups() {
        assert_eq!(available(&[]), Some(8192));
        let nested = [
            ("proc/self/cgroup", "0::/slurm/job/step\n"),
            ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "4096\n"),
            ("sys/fs/cgroup/slurm/memory.max", "6000\n"),
        ];
        assert_eq!(available(&nested), Some(4096));
        let container = |limit| {
            available(&[
                ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n0::/\n"),
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", limit),
            ])
        };
        assert_eq!(container("2048\n"), Some(2048));
        assert_eq!(container("9223372036854771712\n"), Some(8192));
    }
}
