-- A database that answers but cannot store, and a task that runs out of memory.
--
-- A job does not pay for the time that its task waits for the database: the task's `started_at` is
-- null meanwhile, and `count_time` passes over it.

CREATE FUNCTION renew_lease(p_holder uuid, p_epoch bigint, p_term interval, p_blocked boolean)
RETURNS boolean LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF p_blocked THEN
        UPDATE tasks SET started_at = NULL, leased_until = clock_timestamp() + p_term
        WHERE holder = p_holder AND epoch = p_epoch;
        RETURN FOUND;
    END IF;
    UPDATE tasks SET started_at = clock_timestamp()
    WHERE holder = p_holder AND epoch = p_epoch AND started_at IS NULL;
    RETURN renew_lease(p_holder, p_epoch, p_term);
END $$;

-- For a write that was held up, since no heartbeat may have got through to say so. It returns the
-- holder, so that it can stand as the write's first argument and share its commit.
CREATE FUNCTION excused(p_holder uuid, p_epoch bigint, p_blocked boolean) RETURNS uuid
LANGUAGE plpgsql AS $$
BEGIN
    IF p_blocked THEN
        PERFORM FROM jobs WHERE id = (SELECT job_id FROM tasks WHERE holder = p_holder) FOR NO KEY UPDATE;
        UPDATE tasks SET started_at = NULL WHERE holder = p_holder AND epoch = p_epoch;
    END IF;
    RETURN p_holder;
END $$;

-- Fails if the database is read-only or out of space. It writes a new file, because a table may
-- have room in its own pages long after the disk has none.
CREATE FUNCTION probe_storage() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMPORARY TABLE probe ON COMMIT DROP AS SELECT generate_series(1, 2000);
EXCEPTION WHEN insufficient_privilege THEN
    NULL;
END $$;

-- A checkpoint that begins with `!` says only that a task of a race passed the memory limit, which
-- may be higher when the job is resumed.
CREATE FUNCTION forget_shortages() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM checkpoints WHERE job_id = NEW.id AND substr(output, 1, 1) = '!';
    RETURN NULL;
END $$;

CREATE TRIGGER resumed AFTER UPDATE OF finished_at ON jobs FOR EACH ROW
WHEN (NEW.finished_at IS NULL AND OLD.finished_at IS NOT NULL) EXECUTE FUNCTION forget_shortages();
