use std::{
    fs::{self, File},
    os::unix::{
        fs::{MetadataExt, chown},
        net::UnixStream,
        process::CommandExt,
    },
    path::Path,
    process::{Child, Command},
};

use super::{Database, until};

/// PgBouncer in transaction mode, with two sessions that it hands out in turn.
pub struct Pooler {
    pub url: String,
    child: Child,
}

impl Pooler {
    pub fn to(database: &Database) -> Self {
        // It runs as the cluster's owner, and keeps its files beside the cluster's socket.
        let home = database.home();
        let (directory, owner) = (home.display(), fs::metadata(&home).unwrap());
        let settings = format!(
            "[databases]\n* = host={directory} user=vqe\n\
             [pgbouncer]\nunix_socket_dir = {directory}\nlisten_port = 6432\nauth_type = any\n\
             pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n"
        );
        fs::write(home.join("pgbouncer.ini"), settings).unwrap();
        chown(database.directory.path(), Some(owner.uid()), None).unwrap();
        let installed = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists());
        let mut command = Command::new(installed.unwrap_or("pgbouncer"));
        command.arg(home.join("pgbouncer.ini")).uid(owner.uid()).gid(owner.gid());
        let log = File::create(home.join("pgbouncer.log")).unwrap();
        let child = command.stderr(log).spawn().expect("pgbouncer is installed");
        until("PgBouncer listens", || UnixStream::connect(home.join(".s.PGSQL.6432")).ok());
        Self { url: format!("{}&port=6432", database.url()), child }
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
