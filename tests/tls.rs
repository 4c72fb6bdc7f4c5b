//! Postgres over TLS.

use std::{
    fs,
    net::TcpListener,
    os::unix::{
        fs::{MetadataExt, PermissionsExt},
        process::CommandExt,
    },
    process::{Command, Stdio},
};

use nix::sys::signal::Signal::{SIGINT, SIGTERM};

use crate::support::*;

#[test]
fn postgres_is_reached_over_tls_and_its_certificate_is_checked() {
    // The private cluster supplies the files, which are then served on TCP, and with TLS only.
    let mut database = Database::serving(&["--workers", "0"]);
    let options = fs::read_to_string(database.home().join("data/postmaster.opts")).unwrap();
    database.server.end(SIGTERM);
    fs::set_permissions(database.directory.path(), fs::Permissions::from_mode(0o755)).unwrap();
    let data = database.home().join("data");
    let start = |program: &str, arguments: &str| {
        let (mut command, owner) = (Command::new(program), fs::metadata(&data).unwrap());
        if nix::unistd::geteuid().is_root() {
            command.uid(owner.uid()).gid(owner.gid());
        }
        command.args(arguments.split(' ')).current_dir(&data).stderr(Stdio::null()).spawn().unwrap()
    };
    let certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout server.key -out server.crt \
        -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -config /dev/null";
    assert!(start("openssl", certify).wait().unwrap().success());
    fs::write(data.join("pg_hba.conf"), "hostssl all vqe 127.0.0.1/32 trust").unwrap();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let arguments = format!("-D . -h 127.0.0.1 -p {port} -c ssl=on -c unix_socket_directories=");
    let mut postgres = start(options.split(" \"").next().unwrap(), &arguments);

    let outcome = std::panic::catch_unwind(|| {
        let unknown_authority =
            format!("postgres://vqe@127.0.0.1:{port}/postgres?sslmode=verify-full");
        let url = format!("{unknown_authority}&sslrootcert={}", data.join("server.crt").display());
        let (_server, client) = Process::serve(&["--database-url", &url]);
        assert_eq!(client.result(&client.submit(TOY))["formula"], "y <= 0");
        let refused = run(&["worker", "--check", "--database-url", &unknown_authority], "");
        assert!(refused.status == 3 && refused.stderr.contains("certificate"), "{refused:?}");
    });
    send(postgres.id().cast_signed(), SIGINT);
    postgres.wait().unwrap();
    assert!(outcome.is_ok());
}
