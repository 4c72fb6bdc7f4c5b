-- The life of a job.
--
-- Every change is one call of one function, so a client that freezes never holds a lock. The row
-- in `jobs` is the lock for all rows of that job. Whoever locks a task first (a claim or a
-- heartbeat) takes the job's row only with SKIP LOCKED, so nothing deadlocks.

-- Raises the revision, and adds the time since the last count during which a task was leased.
-- Fails no job; returns the seconds that it has left, or null if it has no limit.
CREATE FUNCTION count_time(p_job uuid) RETURNS double precision LANGUAGE plpgsql AS $$
DECLARE
    v_now timestamptz := clock_timestamp();
    v_since timestamptz;
    v_stages text[];
    v_elapsed double precision;
    v_left double precision;
BEGIN
    SELECT min(started_at), array_agg(stage) INTO v_since, v_stages
    FROM tasks WHERE job_id = p_job AND holder IS NOT NULL AND leased_until > v_now;

    SELECT greatest(0, date_part('epoch', v_now - greatest(counted_until, coalesce(v_since, v_now))))
    INTO v_elapsed FROM jobs WHERE id = p_job;

    UPDATE stages SET seconds = seconds + v_elapsed WHERE job_id = p_job AND name = ANY (v_stages);
    UPDATE jobs SET
        revision = revision + 1, seconds = seconds + v_elapsed, counted_until = v_now,
        status = CASE WHEN v_since IS NULL THEN status ELSE 'running' END,
        started_at = coalesce(started_at, v_since)
    WHERE id = p_job RETURNING time_limit - seconds INTO v_left;
    RETURN v_left;
END $$;

-- Deleting the tasks is what fences out their holders.
CREATE FUNCTION end_job(p_job uuid, p_status text, p_kind text, p_message text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM tasks WHERE job_id = p_job;
    DELETE FROM queue WHERE job_id = p_job;
    UPDATE stages SET status = p_status WHERE job_id = p_job AND status = 'running';
    UPDATE jobs SET
        status = p_status, revision = revision + 1, finished_at = clock_timestamp(),
        error = CASE WHEN p_kind IS NOT NULL
            THEN jsonb_build_object('kind', p_kind, 'message', p_message) END
    WHERE id = p_job;
    PERFORM pg_notify('vqe_ended', p_job::text);
END $$;

CREATE FUNCTION end_late_job(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM end_job(id, 'failed', 'time_limit', format('the time limit of %s s was reached', time_limit))
    FROM jobs WHERE id = p_job;
END $$;

-- Holds the owner's lock until the commit, so that the count stays true.
CREATE FUNCTION queue_length(p_owner text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('vqe owner'), hashtext(p_owner));
    RETURN (SELECT count(*) FROM queue WHERE owner = p_owner);
END $$;

CREATE FUNCTION enqueue(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO queue (job_id, owner, priority) SELECT id, owner, priority FROM jobs WHERE id = p_job;
    INSERT INTO tasks (job_id, key, stage) VALUES (p_job, '', '');
    NOTIFY vqe_work;
END $$;

-- The outcome is 'accepted', 'replayed', 'key_reused' or 'queue_full'.
CREATE FUNCTION submit_job(
    p_id uuid, p_owner text, p_name text, p_labels jsonb, p_priority integer,
    p_problem bytea, p_method text, p_exact boolean, p_seed bigint, p_precision integer,
    p_thom boolean, p_fingerprint bytea, p_idempotency_key text, p_submission_hash bytea,
    p_time_limit double precision, p_memory_limit integer, p_reuse boolean, p_max_queued bigint,
    OUT outcome text, OUT job uuid
) LANGUAGE plpgsql AS $$
DECLARE
    v_queued bigint := queue_length(p_owner);
    v_solved uuid;
BEGIN
    -- The caller repeats a call whose reply was lost.
    SELECT 'accepted', id INTO outcome, job FROM jobs WHERE id = p_id;
    IF FOUND THEN RETURN; END IF;

    SELECT CASE WHEN submission_hash = p_submission_hash THEN 'replayed' ELSE 'key_reused' END, id
    INTO outcome, job FROM jobs WHERE owner = p_owner AND idempotency_key = p_idempotency_key;
    IF FOUND THEN RETURN; END IF;

    IF p_reuse THEN
        SELECT id INTO v_solved FROM jobs
        WHERE owner = p_owner AND fingerprint = p_fingerprint AND status = 'succeeded'
        LIMIT 1 FOR KEY SHARE;
    END IF;
    IF v_solved IS NULL AND v_queued >= p_max_queued THEN
        outcome := 'queue_full';
        RETURN;
    END IF;

    INSERT INTO jobs (
        id, owner, name, labels, priority, problem, method, exact, seed, precision, thom,
        fingerprint, idempotency_key, submission_hash, time_limit, memory_limit
    ) VALUES (
        p_id, p_owner, p_name, p_labels, p_priority, p_problem, p_method, p_exact, p_seed,
        p_precision, p_thom, p_fingerprint, p_idempotency_key, p_submission_hash, p_time_limit,
        p_memory_limit
    );
    IF v_solved IS NULL THEN
        PERFORM enqueue(p_id);
    ELSE
        UPDATE jobs SET
            status = 'succeeded', started_at = created_at, finished_at = created_at,
            reused_from = v_solved, result = (SELECT result FROM jobs WHERE id = v_solved)
        WHERE id = p_id;
        INSERT INTO stages (job_id, name, position, status, done, total)
        SELECT p_id, name, position, status, done, total FROM stages WHERE job_id = v_solved;
        INSERT INTO reports SELECT p_id, stage, outputs FROM reports WHERE job_id = v_solved;
    END IF;
    outcome := 'accepted';
    job := p_id;
END $$;

CREATE FUNCTION cancel_job(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM jobs WHERE id = p_job AND finished_at IS NULL FOR NO KEY UPDATE;
    IF FOUND THEN
        PERFORM count_time(p_job);
        PERFORM end_job(p_job, 'cancelled', NULL, NULL);
    END IF;
END $$;

-- Returns false if the owner's queue is full. Leaves a job alone unless it has stopped short.
CREATE FUNCTION resume_job(
    p_job uuid, p_priority integer, p_time_limit double precision, p_memory_limit integer,
    p_max_queued bigint
) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF queue_length((SELECT owner FROM jobs WHERE id = p_job)) >= p_max_queued THEN
        RETURN EXISTS (SELECT FROM queue WHERE job_id = p_job);
    END IF;
    UPDATE jobs SET
        status = 'queued', revision = revision + 1, error = NULL, finished_at = NULL,
        priority = p_priority, time_limit = p_time_limit, memory_limit = p_memory_limit
    WHERE id = p_job AND status IN ('failed', 'cancelled');
    IF FOUND THEN
        UPDATE stages SET status = 'queued' WHERE job_id = p_job AND status <> 'succeeded';
        UPDATE checkpoints SET rewrites = 0 WHERE job_id = p_job AND rewrites > 0;
        PERFORM enqueue(p_job);
    END IF;
    RETURN true;
END $$;

CREATE FUNCTION delete_job(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM jobs WHERE id = p_job;
    PERFORM pg_notify('vqe_ended', p_job::text);
END $$;
