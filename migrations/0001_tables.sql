-- A released migration is never edited: databases keep its checksum.

CREATE TABLE jobs (
    id              uuid PRIMARY KEY,  -- version 7, so that order by id is order of submission
    owner           text NOT NULL,
    name            text,
    labels          jsonb NOT NULL,
    priority        integer NOT NULL,
    status          text NOT NULL DEFAULT 'queued'
                    CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    revision        bigint NOT NULL DEFAULT 1,  -- raised by every change that a client can see
    problem         bytea NOT NULL,  -- UTF-8; text cannot hold every character
    method          text NOT NULL,
    exact           boolean NOT NULL,
    seed            bigint NOT NULL,  -- the bits of an unsigned number
    precision       integer NOT NULL,
    thom            boolean NOT NULL,
    fingerprint     bytea NOT NULL,  -- equal where the answer would be
    idempotency_key text,
    submission_hash bytea NOT NULL,  -- equal where the whole submission was
    time_limit      double precision,  -- seconds
    memory_limit    integer,  -- MiB
    seconds         double precision NOT NULL DEFAULT 0,  -- during which any task was running
    counted_until   timestamptz NOT NULL DEFAULT now(),
    retries         integer NOT NULL DEFAULT 0,
    reused_from     uuid,
    result          text,
    error           jsonb,
    created_at      timestamptz NOT NULL DEFAULT now(),
    started_at      timestamptz,
    finished_at     timestamptz
) WITH (fillfactor = 80);

CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_by_status ON jobs (status, id);
CREATE INDEX jobs_by_label ON jobs USING gin (labels);
CREATE INDEX jobs_by_age ON jobs (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX jobs_solved ON jobs (owner, fingerprint) WHERE status = 'succeeded';
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (owner, idempotency_key)
    WHERE idempotency_key IS NOT NULL;

CREATE TABLE stages (
    job_id      uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name        text NOT NULL,
    position    integer NOT NULL,
    status      text NOT NULL DEFAULT 'queued',
    done        integer NOT NULL DEFAULT 0,
    total       integer NOT NULL DEFAULT 0,
    seconds     double precision NOT NULL DEFAULT 0,
    started_at  timestamptz,
    finished_at timestamptz,
    PRIMARY KEY (job_id, name)
) WITH (fillfactor = 80);

-- What each finished stage found, as a JSON array.
CREATE TABLE reports (
    job_id  uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    stage   text NOT NULL,
    outputs text NOT NULL,
    PRIMARY KEY (job_id, stage)
);

-- One row for each job that is queued or running.
CREATE TABLE queue (
    job_id   uuid PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    owner    text NOT NULL,
    priority integer NOT NULL,
    turns    bigint NOT NULL DEFAULT 0,
    turn_at  timestamptz NOT NULL DEFAULT clock_timestamp()
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);

CREATE INDEX queue_in_turn ON queue (owner, priority DESC, turn_at);
CREATE INDEX queue_least_served ON queue (owner, turns, priority DESC, turn_at);

-- One sequence for all tasks, so that no lease ever has the epoch of an earlier one.
CREATE SEQUENCE epochs;

-- Unfinished work. An active job has either the tasks of one round, or one planning step, whose
-- key is empty and whose input is null.
CREATE TABLE tasks (
    job_id       uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    key          text NOT NULL,
    stage        text NOT NULL,
    position     integer NOT NULL DEFAULT 0,
    input        text,
    attempts     integer NOT NULL DEFAULT 0,  -- that ended badly
    -- The lease: all null while the task waits.
    holder       uuid,
    worker       uuid,
    epoch        bigint,
    started_at   timestamptz,
    leased_until timestamptz,
    PRIMARY KEY (job_id, key)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);

CREATE INDEX tasks_waiting ON tasks (job_id, position) WHERE holder IS NULL;
CREATE INDEX tasks_held ON tasks (job_id) WHERE holder IS NOT NULL;
CREATE UNIQUE INDEX tasks_by_holder ON tasks (holder) WHERE holder IS NOT NULL;

-- The outputs of finished tasks, kept until the job succeeds or is deleted.
CREATE TABLE checkpoints (
    job_id   uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    key      text NOT NULL,
    stage    text NOT NULL,
    revision bigint NOT NULL,  -- the job's, so it rises in the order of commits
    rewrites integer NOT NULL DEFAULT 0,
    output   text NOT NULL,
    PRIMARY KEY (job_id, key)
);

CREATE INDEX checkpoints_in_order ON checkpoints (job_id, revision);

-- These are mostly digits, which are slow to compress and shrink little.
ALTER TABLE tasks ALTER input SET STORAGE EXTERNAL;
ALTER TABLE checkpoints ALTER output SET STORAGE EXTERNAL;

-- For people to read; no decision rests on it.
CREATE TABLE workers (
    id         uuid PRIMARY KEY,
    host       text NOT NULL,
    version    text NOT NULL,
    slots      integer NOT NULL,
    threads    integer NOT NULL,
    started_at timestamptz NOT NULL DEFAULT now(),
    seen_at    timestamptz NOT NULL DEFAULT now()
);

-- A revoked token keeps its row, so that revoking the last one does not open the server.
CREATE TABLE tokens (
    id         uuid PRIMARY KEY,
    hash       bytea NOT NULL UNIQUE,
    owner      text NOT NULL,
    scopes     text[] NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    revoked_at timestamptz
);
