use std::{fs, path::PathBuf};

use nix::sys::signal::Signal;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tempfile::TempDir;

use super::{Client, Process, STEPWISE, is_alive, send, until};

/// Tasks of a barred stage are leased to nobody as they are queued, which holds a job at an exact
/// point without a lock. The journal lists what workers then claim and store.
const INSTRUMENTS: &str = "
    CREATE TABLE barred (stage text);
    CREATE TABLE journal (id serial, event text, job_id uuid, key text);
    CREATE FUNCTION bar() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF NEW.key <> '' AND NEW.stage IN (SELECT stage FROM barred) THEN
            NEW.holder := gen_random_uuid(); NEW.leased_until := 'infinity';
        END IF;
        RETURN NEW;
    END $$;
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO journal (event, job_id, key) VALUES (TG_ARGV[0], NEW.job_id, NEW.key);
        RETURN NEW;
    END $$;
    CREATE TRIGGER bar BEFORE INSERT ON tasks FOR EACH ROW EXECUTE FUNCTION bar();
    CREATE TRIGGER claimed AFTER UPDATE ON tasks FOR EACH ROW
        WHEN (OLD.worker IS NULL AND NEW.worker IS NOT NULL) EXECUTE FUNCTION note('claimed');
    CREATE TRIGGER stored AFTER INSERT OR UPDATE OF revision ON checkpoints FOR EACH ROW EXECUTE FUNCTION note('stored');
";

/// A private cluster, and the server that runs it.
pub struct Database {
    pub server: Process,
    pub client: Client,
    pub directory: TempDir,
}

impl Database {
    /// With the API alone.
    pub fn start() -> Self {
        Self::serving(&["--workers", "0"]).instrumented()
    }

    pub fn serving(arguments: &[&str]) -> Self {
        Self::serving_in(TempDir::new().unwrap(), arguments)
    }

    pub fn serving_in(directory: TempDir, arguments: &[&str]) -> Self {
        let (server, client) = Process::serve(
            &[&["--data-dir", directory.path().to_str().unwrap()], arguments].concat(),
        );
        Self { server, client, directory }
    }

    pub fn instrumented(self) -> Self {
        self.sql(INSTRUMENTS);
        self
    }

    /// Stops the server and its cluster, and starts them with these arguments.
    pub fn restarted(mut self, arguments: &[&str]) -> Self {
        assert!(self.server.end(Signal::SIGTERM).success());
        Self::serving_in(self.directory, arguments)
    }

    /// Runs these statements of PL/pgSQL before each row that is written to the table.
    pub fn obstruct(&self, table: &str, statements: &str) {
        self.sql(&format!(
            "CREATE FUNCTION obstacle() RETURNS trigger LANGUAGE plpgsql
             AS $$ BEGIN {statements}; RETURN NEW; END $$;
             CREATE TRIGGER obstacle BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION obstacle()"
        ));
    }

    pub fn clear_obstacle(&self) {
        self.sql(
            "CREATE OR REPLACE FUNCTION obstacle() RETURNS trigger LANGUAGE plpgsql
             AS 'BEGIN RETURN NEW; END'",
        );
    }

    /// The directory of the socket.
    pub fn home(&self) -> PathBuf {
        self.directory.path().join("postgres")
    }

    pub fn url(&self) -> String {
        format!("postgres://vqe@localhost/postgres?host={}", self.home().display())
    }

    pub fn postmaster(&self) -> Option<i32> {
        fs::read_to_string(self.home().join("data/postmaster.pid"))
            .ok()?
            .lines()
            .next()?
            .parse()
            .ok()
    }

    /// Ends Postgres without a checkpoint. Its server starts it again.
    pub fn crash(&self) {
        let old = self.postmaster().unwrap();
        send(old, Signal::SIGQUIT);
        until("Postgres is back", || {
            (!is_alive(old) && self.client.get("/readyz").status == 200).then_some(())
        });
    }

    /// A stepwise worker with one slot, whose lease is short enough to wait out.
    pub fn worker(&self) -> Process {
        Process::start(&[
            "worker",
            "--database-url",
            &self.url(),
            "--workers",
            "1",
            "--lease",
            "3s",
            STEPWISE,
        ])
    }

    /// The first column, which is text, of what the statements return.
    pub fn sql(&self, statements: &str) -> Vec<String> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let mut connection = PgConnection::connect(&self.url()).await.unwrap();
            let rows =
                sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut connection).await.unwrap();
            rows.iter().map(|row| row.get(0)).collect()
        })
    }

    pub fn await_row(&self, query: &str) -> String {
        until(query, || self.sql(query).pop())
    }

    pub fn bar(&self, stages: &[&str]) {
        self.sql(&format!("INSERT INTO barred SELECT unnest('{{{}}}'::text[])", stages.join(",")));
    }

    /// Waits until a job stands before the stage.
    pub fn reach(&self, stage: &str) {
        self.await_row(&format!(
            "SELECT key FROM tasks WHERE stage = '{stage}' AND leased_until = 'infinity'"
        ));
    }

    pub fn admit(&self, stage: &str) {
        self.sql(&format!(
            "DELETE FROM barred WHERE stage = '{stage}';
             UPDATE tasks SET holder = NULL, leased_until = NULL WHERE stage = '{stage}' AND leased_until = 'infinity';
             NOTIFY vqe_work"
        ));
    }

    /// Takes a new job into a barred stage, where the worker is then stuck in a task. Returns the
    /// stopped children.
    pub fn stick(&self, worker: &Process, stage: &str) -> Vec<i32> {
        self.reach(stage);
        let children = worker.freeze_children();
        self.admit(stage);
        self.await_row("SELECT key FROM tasks WHERE worker IS NOT NULL");
        children
    }

    /// The tasks that were `claimed`, or `stored`, more than once.
    pub fn repeated(&self, event: &str) -> Vec<String> {
        assert!(!self.sql(&format!("SELECT key FROM journal WHERE event = '{event}'")).is_empty());
        self.sql(&format!("SELECT key FROM journal WHERE event = '{event}' AND key <> '' GROUP BY job_id, key HAVING count(*) > 1"))
    }
}
