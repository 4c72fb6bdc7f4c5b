-- Several builds of vqe on one database.
--
-- A build is a digest of the solver's sources. Two builds may read a problem, a task or a checkpoint
-- differently, so a job belongs to one, and only workers of that build take its tasks. Processes
-- from before this migration have the empty build.
--
-- Older processes go on running while newer ones migrate. So a migration only adds: a function keeps
-- its arguments and its result, and a new column has a default.

ALTER TABLE jobs
    ADD build text NOT NULL DEFAULT '',
    ADD options jsonb NOT NULL DEFAULT '{}',  -- those of the request that have no column
    ADD hashed_defaults boolean NOT NULL DEFAULT true;  -- the server's limits went into submission_hash
ALTER TABLE queue ADD build text NOT NULL DEFAULT '';
ALTER TABLE workers ADD build text NOT NULL DEFAULT '';

CREATE INDEX queue_by_build ON queue (build);

CREATE TABLE builds (
    id        text PRIMARY KEY,
    since     timestamptz NOT NULL DEFAULT clock_timestamp(),  -- the later, the newer
    served_at timestamptz  -- when an API process of this build last reported
);

CREATE OR REPLACE FUNCTION enqueue(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO queue (job_id, owner, priority, build)
    SELECT id, owner, priority, build FROM jobs WHERE id = p_job;
    INSERT INTO tasks (job_id, key, stage) VALUES (p_job, '', '');
    NOTIFY vqe_work;
END $$;

-- As the earlier `claim_task`, among the jobs of one build.
CREATE FUNCTION claim_task(
    p_holder uuid, p_worker uuid, p_term interval, p_under_seconds double precision, p_build text
) RETURNS lease LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    v_lease lease := lease_of(p_holder);
    v_owners text[];
    v_owner text;
    v_job uuid;
BEGIN
    -- The caller repeats a call whose reply was lost, and most calls of a large cluster find nothing.
    IF v_lease.job_id IS NOT NULL OR NOT EXISTS (SELECT FROM tasks WHERE holder IS NULL) THEN
        RETURN v_lease;
    END IF;

    v_owners := ARRAY(
        WITH RECURSIVE owners (name) AS (
            SELECT min(owner) FROM queue
            UNION ALL
            SELECT (SELECT min(owner) FROM queue WHERE owner > name) FROM owners WHERE name IS NOT NULL
        )
        SELECT name FROM owners WHERE name IS NOT NULL
    );
    IF cardinality(v_owners) > 1 THEN
        v_owners := ARRAY(
            WITH held AS MATERIALIZED (
                SELECT (SELECT owner FROM queue WHERE job_id = tasks.job_id), count(*) AS n
                FROM tasks WHERE holder IS NOT NULL GROUP BY job_id
            )
            SELECT name FROM unnest(v_owners) name
            ORDER BY (SELECT coalesce(sum(n), 0) FROM held WHERE owner = name), random()
        );
    END IF;

    <<owners>>
    FOREACH v_owner IN ARRAY v_owners LOOP
        -- `|| ''` keeps the planner on the index that gives the order.
        IF p_under_seconds IS NULL THEN
            FOR v_job IN
                SELECT job_id FROM queue WHERE owner = v_owner AND build || '' = p_build
                ORDER BY priority DESC, turn_at
            LOOP
                EXIT owners WHEN lease_task_of(v_job, p_holder, p_worker, p_term);
            END LOOP;
        ELSE
            FOR v_job IN
                SELECT job_id FROM queue
                WHERE owner = v_owner AND build || '' = p_build
                    AND (SELECT seconds FROM jobs WHERE id = job_id) < p_under_seconds
                    AND (SELECT count(*) FROM tasks WHERE job_id = queue.job_id AND holder IS NOT NULL) = 0
                ORDER BY turns, priority DESC, turn_at
            LOOP
                EXIT owners WHEN lease_task_of(v_job, p_holder, p_worker, p_term);
            END LOOP;
        END IF;
    END LOOP;

    v_lease := lease_of(p_holder);
    IF (SELECT build FROM jobs WHERE id = v_lease.job_id) <> p_build THEN
        RAISE serialization_failure USING MESSAGE = 'the job has just moved to another build';
    END IF;
    UPDATE queue SET turns = turns + 1, turn_at = clock_timestamp()
    WHERE job_id = (SELECT job_id FROM queue WHERE job_id = v_lease.job_id FOR UPDATE SKIP LOCKED);
    PERFORM FROM jobs WHERE id = v_lease.job_id AND status = 'queued' FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN PERFORM count_time(v_lease.job_id); END IF;
    RETURN v_lease;
END $$;

CREATE OR REPLACE FUNCTION claim_task(
    p_holder uuid, p_worker uuid, p_term interval, p_under_seconds double precision
) RETURNS lease LANGUAGE plpgsql AS $$
BEGIN
    RETURN claim_task(p_holder, p_worker, p_term, p_under_seconds, '');
END $$;

-- Deletes all that a build has computed for a job.
CREATE FUNCTION forget_progress(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM tasks WHERE job_id = p_job;
    DELETE FROM checkpoints WHERE job_id = p_job;
    DELETE FROM reports WHERE job_id = p_job;
    DELETE FROM stages WHERE job_id = p_job;
    DELETE FROM holdings WHERE job_id = p_job;
END $$;

-- Starts some jobs afresh whose own build has no worker left, and counts them. An older build does
-- not take them from a newer one that still serves the API: its workers are yet to come.
-- Silence means nothing just after an outage, which is when `p_settled` is false.
CREATE FUNCTION adopt_jobs(p_build text, p_settled boolean) RETURNS integer LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_lately timestamptz := CASE WHEN p_settled THEN now() - interval '30 seconds' ELSE '-infinity' END;
    v_build text;
    v_job uuid;
    v_count integer := 0;
BEGIN
    FOR v_build IN
        SELECT build FROM queue WHERE build < p_build UNION SELECT build FROM queue WHERE build > p_build
    LOOP
        CONTINUE WHEN EXISTS (SELECT FROM workers WHERE build = v_build AND seen_at > v_lately);
        CONTINUE WHEN EXISTS (
            SELECT FROM builds WHERE id = v_build AND served_at > v_lately
                AND since > coalesce((SELECT since FROM builds WHERE id = p_build), '-infinity')
        );
        FOR v_job IN SELECT job_id FROM queue WHERE build = v_build LIMIT 100 LOOP
            PERFORM FROM jobs WHERE id = v_job AND build = v_build AND finished_at IS NULL
            FOR NO KEY UPDATE SKIP LOCKED;
            CONTINUE WHEN NOT FOUND;
            -- The fingerprint names the build that took the submission, which this answer is not of.
            UPDATE jobs SET build = p_build, fingerprint = '', revision = revision + 1 WHERE id = v_job;
            PERFORM forget_progress(v_job);
            DELETE FROM queue WHERE job_id = v_job;
            PERFORM enqueue(v_job);
            v_count := v_count + 1;
        END LOOP;
    END LOOP;
    RETURN v_count;
END $$;

-- As the earlier `submit_job`, for a build, and with a hash of only what the client sent.
CREATE FUNCTION submit_job(
    p_id uuid, p_owner text, p_name text, p_labels jsonb, p_priority integer,
    p_problem bytea, p_method text, p_exact boolean, p_seed bigint, p_precision integer,
    p_thom boolean, p_fingerprint bytea, p_idempotency_key text, p_submission_hash bytea,
    p_time_limit double precision, p_memory_limit integer, p_reuse boolean, p_max_queued bigint,
    p_build text, p_options jsonb,
    OUT outcome text, OUT job uuid
) LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_solved uuid;
BEGIN
    SELECT * INTO outcome, job FROM submit_job(
        p_id, p_owner, p_name, p_labels, p_priority, p_problem, p_method, p_exact, p_seed,
        p_precision, p_thom, p_fingerprint, p_idempotency_key, p_submission_hash, p_time_limit,
        p_memory_limit, p_reuse, p_max_queued
    );
    UPDATE jobs SET build = p_build, options = p_options, hashed_defaults = false
    WHERE id = p_id AND hashed_defaults RETURNING reused_from INTO v_solved;
    IF FOUND THEN
        UPDATE queue SET build = p_build WHERE job_id = p_id;
        INSERT INTO holdings SELECT p_id, blob, purpose FROM holdings WHERE job_id = v_solved;
    END IF;
END $$;
