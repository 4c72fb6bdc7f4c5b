-- A planning step may run small tasks itself, and store them together with the round that follows.

-- As the earlier `finish_planning`, with the tasks that were run, their outputs and their seconds.
-- A result needs no checkpoints, so the outputs may then be left out.
CREATE FUNCTION finish_planning(
    p_holder uuid, p_epoch bigint, p_worker uuid, p_term interval,
    p_stages text[], p_report_stages text[], p_reports text[],
    p_keys text[], p_task_stages text[], p_inputs text[], p_result text,
    p_done_keys text[], p_done_stages text[], p_outputs text[], p_seconds double precision[],
    OUT accepted boolean, OUT following lease
) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off SET jit = off
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    v_task record := fence(p_holder, p_epoch);
    v_revision bigint;
BEGIN
    accepted := v_task.job IS NOT NULL;
    IF NOT accepted THEN
        following := lease_of(p_holder);
        RETURN;
    END IF;

    DELETE FROM tasks WHERE holder = p_holder;
    INSERT INTO reports AS old SELECT v_task.job, r.* FROM unnest(p_report_stages, p_reports) r
    ON CONFLICT (job_id, stage) DO UPDATE SET outputs = excluded.outputs
    WHERE old.outputs <> excluded.outputs;

    -- The fence has counted the whole step towards the stage of the round before.
    IF v_task.stage <> '' AND cardinality(p_seconds) > 0 THEN
        UPDATE stages SET seconds = greatest(0, seconds - (SELECT sum(s) FROM unnest(p_seconds) s))
        WHERE job_id = v_task.job AND name = v_task.stage;
    END IF;

    IF p_result IS NOT NULL THEN
        PERFORM update_stages(v_task.job, p_stages, '{}', p_done_keys, p_done_stages, p_seconds);
        DELETE FROM queue WHERE job_id = v_task.job;
        DELETE FROM checkpoints WHERE job_id = v_task.job;
        UPDATE jobs SET
            status = 'succeeded', revision = revision + 1, finished_at = clock_timestamp(),
            error = NULL, result = p_result
        WHERE id = v_task.job;
        PERFORM pg_notify('vqe_ended', v_task.job::text);
        RETURN;
    END IF;

    INSERT INTO tasks (job_id, key, stage, input, position)
    SELECT v_task.job, t.* FROM unnest(p_keys, p_task_stages, p_inputs) WITH ORDINALITY t
    ON CONFLICT DO NOTHING;
    PERFORM update_stages(v_task.job, p_stages, p_task_stages, p_done_keys, p_done_stages, p_seconds);
    IF cardinality(p_done_keys) > 0 THEN
        -- Checkpoints are read in pages by their revisions, so each gets its own.
        UPDATE jobs SET revision = revision + cardinality(p_done_keys) WHERE id = v_task.job
        RETURNING revision - cardinality(p_done_keys) INTO v_revision;
        INSERT INTO checkpoints AS old (job_id, key, stage, output, revision)
        SELECT v_task.job, d.key, d.stage, d.output, v_revision + d.place
        FROM unnest(p_done_keys, p_done_stages, p_outputs) WITH ORDINALITY d (key, stage, output, place)
        ON CONFLICT (job_id, key) DO UPDATE
        SET revision = excluded.revision, output = excluded.output, rewrites = old.rewrites + 1;
    END IF;
    PERFORM stay_with(v_task.job, v_task.late, true, p_holder, p_worker, p_term);
    following := lease_of(p_holder);
END $$;

-- As the earlier `update_stages`, counting also these finished tasks, whether or not they are stored.
CREATE FUNCTION update_stages(
    p_job uuid, p_stages text[], p_task_stages text[],
    p_done_keys text[], p_done_stages text[], p_seconds double precision[]
) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    v_current integer := (SELECT min(array_position(p_stages, s)) FROM unnest(p_task_stages) s);
BEGIN
    DELETE FROM stages WHERE job_id = p_job AND name <> ALL (p_stages);
    WITH finished AS (
        SELECT stage, count(*) AS n, sum(seconds) AS seconds FROM (
            SELECT key, stage, 0 AS seconds FROM checkpoints WHERE job_id = p_job AND key <> ALL (p_done_keys)
            UNION ALL
            SELECT * FROM unnest(p_done_keys, p_done_stages, p_seconds)
        ) c
        WHERE cardinality(p_task_stages) = 0
            OR (SELECT count(*) FROM tasks WHERE job_id = p_job AND key = c.key) = 0
        GROUP BY stage
    ), counted AS (
        SELECT
            name, position, coalesce(n, 0) AS done, coalesce(seconds, 0) AS seconds,
            cardinality(array_positions(p_task_stages, name)) AS waiting
        FROM unnest(p_stages) WITH ORDINALITY AS listed (name, position) LEFT JOIN finished ON stage = name
    ), judged AS (
        SELECT *, CASE
            WHEN waiting > 0 THEN 'running'
            WHEN done > 0 OR coalesce(position < v_current, true) THEN 'succeeded'
            ELSE 'queued'
        END AS status FROM counted
    )
    INSERT INTO stages AS old (job_id, name, position, status, done, total, seconds, started_at, finished_at)
    SELECT
        p_job, name, position, status, done, done + waiting, seconds,
        CASE WHEN status <> 'queued' THEN now() - make_interval(secs => seconds) END,
        CASE WHEN status = 'succeeded' THEN now() END
    FROM judged
    ON CONFLICT (job_id, name) DO UPDATE SET
        position = excluded.position, status = excluded.status,
        done = excluded.done, total = excluded.total, seconds = old.seconds + excluded.seconds,
        started_at = coalesce(old.started_at, excluded.started_at), finished_at = excluded.finished_at
    WHERE (old.position, old.status, old.done, old.total, 0)
        <> (excluded.position, excluded.status, excluded.done, excluded.total, excluded.seconds);
END $$;

-- One of its statements was planned anew for every job.
ALTER FUNCTION submit_job(
    uuid, text, text, jsonb, integer, bytea, text, boolean, bigint, integer, boolean, bytea, text, bytea,
    double precision, integer, boolean, bigint, text, jsonb
) SET plan_cache_mode = force_generic_plan;
