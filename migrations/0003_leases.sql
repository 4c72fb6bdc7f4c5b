-- Leases on tasks. See 0002_jobs.sql for the order of locks.
--
-- A holder is one slot of one worker, and has at most one lease. A write counts only if the task
-- still has the epoch that the writer was given. A lease that has run out stays good until
-- `expire_leases` takes it away.

CREATE TYPE lease AS (
    job_id uuid, key text, epoch bigint, input text,
    seconds_left double precision, memory_limit integer
);

CREATE FUNCTION lease_of(p_holder uuid) RETURNS lease LANGUAGE plpgsql AS $$
DECLARE
    v_lease lease;
BEGIN
    SELECT job_id, key, epoch, input, time_limit - seconds, memory_limit INTO v_lease
    FROM tasks JOIN jobs ON id = job_id WHERE holder = p_holder;
    RETURN v_lease;
END $$;

CREATE FUNCTION lease_task_of(p_job uuid, p_holder uuid, p_worker uuid, p_term interval)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    v_key text;
BEGIN
    SELECT key INTO v_key FROM tasks WHERE job_id = p_job AND holder IS NULL
    ORDER BY position LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN RETURN false; END IF;
    UPDATE tasks SET
        holder = p_holder, worker = p_worker, epoch = nextval('epochs'),
        started_at = clock_timestamp(), leased_until = clock_timestamp() + p_term
    WHERE job_id = p_job AND key = v_key;
    RETURN true;
END $$;

-- Owners share the slots equally. Among an owner's jobs the highest priority goes first, and equal
-- ones take turns. With `p_under_seconds`, only jobs that have run for less and have nothing
-- running are taken, the least served first.
CREATE FUNCTION claim_task(
    p_holder uuid, p_worker uuid, p_term interval, p_under_seconds double precision
) RETURNS lease LANGUAGE plpgsql AS $$
DECLARE
    v_lease lease := lease_of(p_holder);
    v_owner text;
    v_job uuid;
BEGIN
    -- The caller repeats a call whose reply was lost.
    IF v_lease.job_id IS NOT NULL THEN RETURN v_lease; END IF;

    <<owners>>
    FOR v_owner IN
        WITH RECURSIVE owners (name) AS (
            SELECT min(owner) FROM queue
            UNION ALL
            SELECT (SELECT min(owner) FROM queue WHERE owner > name) FROM owners WHERE name IS NOT NULL
        )
        SELECT name FROM owners WHERE name IS NOT NULL
        ORDER BY (
            SELECT count(*) FROM tasks
            WHERE holder IS NOT NULL AND (SELECT owner FROM queue WHERE job_id = tasks.job_id) = name
        ), random()
    LOOP
        IF p_under_seconds IS NULL THEN
            FOR v_job IN
                SELECT job_id FROM queue WHERE owner = v_owner ORDER BY priority DESC, turn_at
            LOOP
                EXIT owners WHEN lease_task_of(v_job, p_holder, p_worker, p_term);
            END LOOP;
        ELSE
            FOR v_job IN
                SELECT job_id FROM queue
                WHERE owner = v_owner
                    AND (SELECT seconds FROM jobs WHERE id = job_id) < p_under_seconds
                    AND (SELECT count(*) FROM tasks WHERE job_id = queue.job_id AND holder IS NOT NULL) = 0
                ORDER BY turns, priority DESC, turn_at
            LOOP
                EXIT owners WHEN lease_task_of(v_job, p_holder, p_worker, p_term);
            END LOOP;
        END IF;
    END LOOP;

    v_lease := lease_of(p_holder);
    UPDATE queue SET turns = turns + 1, turn_at = clock_timestamp()
    WHERE job_id = (SELECT job_id FROM queue WHERE job_id = v_lease.job_id FOR UPDATE SKIP LOCKED);
    PERFORM FROM jobs WHERE id = v_lease.job_id AND status = 'queued' FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN PERFORM count_time(v_lease.job_id); END IF;
    RETURN v_lease;
END $$;

-- The heartbeat. Returns whether the holder should go on.
CREATE FUNCTION renew_lease(p_holder uuid, p_epoch bigint, p_term interval) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    v_job uuid;
BEGIN
    -- Time during which the lease had run out is not the job's to pay for.
    UPDATE tasks SET
        leased_until = clock_timestamp() + p_term,
        started_at = CASE WHEN leased_until < clock_timestamp() THEN clock_timestamp() ELSE started_at END
    WHERE holder = p_holder AND epoch = p_epoch RETURNING job_id INTO v_job;
    IF NOT FOUND THEN RETURN false; END IF;

    PERFORM FROM jobs WHERE id = v_job FOR NO KEY UPDATE SKIP LOCKED;
    IF NOT FOUND THEN RETURN true; END IF;
    IF count_time(v_job) <= 0 THEN
        PERFORM end_late_job(v_job);
        RETURN false;
    END IF;
    RETURN true;
END $$;

-- The fence: locks the job and the task and counts the time, or returns nulls.
CREATE FUNCTION fence(
    p_holder uuid, p_epoch bigint, OUT job uuid, OUT key text, OUT stage text, OUT late boolean
) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM jobs WHERE id = (SELECT job_id FROM tasks WHERE holder = p_holder) FOR NO KEY UPDATE;
    SELECT t.job_id, t.key, t.stage INTO job, key, stage
    FROM tasks t WHERE holder = p_holder AND epoch = p_epoch FOR UPDATE;
    IF FOUND THEN late := coalesce(count_time(job) <= 0, false); END IF;
END $$;

-- Puts a task back in the queue: for nothing if `p_kind` is null, else as one of three attempts.
CREATE FUNCTION release_task(p_holder uuid, p_epoch bigint, p_kind text, p_message text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    v_task record := fence(p_holder, p_epoch);
    v_attempts integer;
BEGIN
    IF v_task.job IS NULL THEN RETURN false; END IF;
    UPDATE tasks SET
        holder = NULL, worker = NULL, epoch = NULL, started_at = NULL, leased_until = NULL,
        attempts = attempts + (p_kind IS NOT NULL)::integer
    WHERE holder = p_holder RETURNING attempts INTO v_attempts;
    IF v_attempts >= 3 THEN
        PERFORM end_job(v_task.job, 'failed', p_kind, format(
            '%s failed 3 times: %s',
            CASE v_task.key WHEN '' THEN 'planning' ELSE 'the task ' || v_task.key END, p_message
        ));
    ELSE
        UPDATE jobs SET retries = retries + 1 WHERE id = v_task.job AND p_kind IS NOT NULL;
        NOTIFY vqe_work;
    END IF;
    RETURN true;
END $$;

-- Takes away the leases that have run out or, given a worker that is known to be dead, all of its.
CREATE FUNCTION expire_leases(p_dead_worker uuid) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    v_task record;
    v_count integer := 0;
BEGIN
    FOR v_task IN
        SELECT job_id, holder, epoch FROM tasks
        WHERE holder IS NOT NULL AND coalesce(worker = p_dead_worker, leased_until < clock_timestamp())
        ORDER BY job_id
    LOOP
        -- A heartbeat may have come since the loop began.
        PERFORM FROM jobs WHERE id = v_task.job_id FOR NO KEY UPDATE;
        PERFORM FROM tasks
        WHERE holder = v_task.holder AND epoch = v_task.epoch
            AND coalesce(worker = p_dead_worker, leased_until < clock_timestamp())
        FOR UPDATE;
        CONTINUE WHEN NOT FOUND;
        PERFORM release_task(v_task.holder, v_task.epoch, 'worker_lost', 'its worker stopped answering');
        v_count := v_count + 1;
    END LOOP;
    RETURN v_count;
END $$;

-- A worker that is shutting down hands its tasks back.
CREATE FUNCTION retire_worker(p_worker uuid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_task record;
BEGIN
    FOR v_task IN
        SELECT holder, epoch FROM tasks WHERE holder IS NOT NULL AND worker = p_worker ORDER BY job_id
    LOOP
        PERFORM release_task(v_task.holder, v_task.epoch, NULL, NULL);
    END LOOP;
    DELETE FROM workers WHERE id = p_worker;
END $$;
