//! The directory that belongs to Postgres, and the account under which Postgres runs.
//!
//! Postgres refuses to run as root, and its own account may not be allowed through the directories
//! above the data directory. A socket's path is also limited to about 100 bytes. On Linux both are
//! solved by naming the directory through an open descriptor.

use std::{
    fs::{self, DirBuilder, File},
    io,
    os::{
        fd::AsRawFd,
        unix::fs::{DirBuilderExt, MetadataExt, chown},
    },
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use nix::{
    fcntl::{FcntlArg, FdFlag, fcntl},
    unistd::{User, geteuid},
};
use tokio::process::{Child, Command};

pub const SOCKET: &str = ".s.PGSQL.5432";

pub struct Home {
    pub path: PathBuf,
    handle: File,
    /// The user and group that Postgres runs as, if this process is root.
    account: Option<(u32, u32)>,
}

impl Home {
    /// Opens the directory, which is made if need be. Only its owner and root can reach the socket
    /// inside, and that is the cluster's whole access control.
    pub fn open(path: PathBuf) -> anyhow::Result<Self> {
        DirBuilder::new().recursive(true).mode(0o700).create(&path)?;
        let handle = File::open(&path)?;
        let (owner, group) = handle.metadata().map(|data| (data.uid(), data.gid()))?;
        let account = if !geteuid().is_root() {
            ensure!(owner == geteuid().as_raw(), "{} belongs to another user", path.display());
            None
        } else if owner != 0 {
            Some((owner, group))
        } else {
            let user = ["postgres", "nobody"].iter().find_map(|name| User::from_name(name).ok()?);
            let user = user
                .context("Postgres cannot run as root, and there is no user postgres or nobody")?;
            chown(&path, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
            Some((user.uid.as_raw(), user.gid.as_raw()))
        };
        Ok(Self { path, handle, account })
    }

    /// A short path to the directory, for this process and for those that [`Self::spawn`] starts.
    pub fn alias(&self) -> PathBuf {
        if cfg!(target_os = "linux") {
            Path::new("/proc/self/fd").join(self.handle.as_raw_fd().to_string())
        } else {
            self.path.clone()
        }
    }

    /// The same for any process of this user, while this one lives.
    pub fn public_alias(&self) -> PathBuf {
        let own = fs::canonicalize("/proc/self").ok().filter(|_| cfg!(target_os = "linux"));
        let descriptor = format!("fd/{}", self.handle.as_raw_fd());
        own.map_or_else(|| self.path.clone(), |process| process.join(descriptor))
    }

    /// Starts one of Postgres's programs. It gets its own process group, so that Ctrl-C leaves the
    /// database up while tasks are handed back.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        if let Some((user, group)) = self.account {
            command.uid(user).gid(group);
        }
        command.env_clear().env("PATH", "/usr/bin:/bin").env("LC_ALL", "C");
        command.envs(std::env::var_os("LD_LIBRARY_PATH").map(|paths| ("LD_LIBRARY_PATH", paths)));
        command.current_dir("/").process_group(0).stdin(std::process::Stdio::null());
        fcntl(&self.handle, FcntlArg::F_SETFD(FdFlag::empty()))?;
        let child = command.spawn();
        fcntl(&self.handle, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
        child
    }

    /// The process id of the postmaster, if the one that the cluster's files name is still there.
    pub fn postmaster(&self) -> Option<i32> {
        let data = self.path.join("data");
        let text = fs::read_to_string(data.join("postmaster.pid")).ok()?;
        let pid: i32 = text.lines().next()?.parse().ok().filter(|&pid| pid > 1)?;
        let alive = match fs::metadata(format!("/proc/{pid}/cwd")) {
            // After a crash or a reboot the number may belong to a zombie or a stranger.
            Ok(theirs) => {
                let ours = fs::metadata(&data).ok()?;
                (theirs.dev(), theirs.ino()) == (ours.dev(), ours.ino())
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound && cfg!(target_os = "linux") => {
                false
            }
            // Root in a container may not look into another user's processes.
            Err(_) => self.accepts_connections(),
        };
        alive.then_some(pid)
    }

    pub fn accepts_connections(&self) -> bool {
        std::os::unix::net::UnixStream::connect(self.alias().join(SOCKET)).is_ok()
    }
}
