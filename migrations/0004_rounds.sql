-- Rounds: a planning step queues tasks, and the last of them to finish queues the next planning step.
--
-- A caller that passes a term stays with the job: it gets the job's next task in the same commit.

CREATE FUNCTION stay_with(
    p_job uuid, p_late boolean, p_new_work boolean, p_holder uuid, p_worker uuid, p_term interval
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF p_late THEN
        PERFORM end_late_job(p_job);
    ELSIF p_term IS NOT NULL THEN
        PERFORM lease_task_of(p_job, p_holder, p_worker, p_term);
    END IF;
    IF p_new_work AND EXISTS (SELECT FROM tasks WHERE job_id = p_job AND holder IS NULL) THEN
        NOTIFY vqe_work;
    END IF;
END $$;

CREATE FUNCTION finish_task(
    p_holder uuid, p_epoch bigint, p_worker uuid, p_term interval, p_output text,
    OUT accepted boolean, OUT following lease
) LANGUAGE plpgsql AS $$
DECLARE
    v_task record := fence(p_holder, p_epoch);
    v_rewrites integer;
    v_last boolean;
BEGIN
    accepted := v_task.job IS NOT NULL;
    IF accepted THEN
        INSERT INTO checkpoints AS old (job_id, key, stage, revision, output)
        SELECT id, v_task.key, v_task.stage, revision, p_output FROM jobs WHERE id = v_task.job
        ON CONFLICT (job_id, key) DO UPDATE
        SET revision = excluded.revision, output = excluded.output, rewrites = old.rewrites + 1
        RETURNING rewrites INTO v_rewrites;
        DELETE FROM tasks WHERE holder = p_holder;
        UPDATE stages SET done = done + 1 WHERE job_id = v_task.job AND name = v_task.stage;

        -- Workers of two versions would otherwise redo each other's tasks for ever.
        IF v_rewrites >= 10 THEN
            PERFORM end_job(v_task.job, 'failed', 'failed', format(
                'the output of the task %s cannot be read back: do all workers run one version?', v_task.key
            ));
        ELSE
            v_last := NOT EXISTS (SELECT FROM tasks WHERE job_id = v_task.job);
            IF v_last THEN
                INSERT INTO tasks (job_id, key, stage) VALUES (v_task.job, '', v_task.stage);
            END IF;
            PERFORM stay_with(v_task.job, v_task.late, v_last, p_holder, p_worker, p_term);
        END IF;
    END IF;
    following := lease_of(p_holder);
END $$;

-- Brings the stages in line with the plan's list and the tasks that it has just queued.
CREATE FUNCTION update_stages(p_job uuid, p_stages text[], p_task_stages text[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    v_current integer := (SELECT min(array_position(p_stages, s)) FROM unnest(p_task_stages) s);
BEGIN
    DELETE FROM stages WHERE job_id = p_job AND name <> ALL (p_stages);
    WITH finished AS (
        SELECT stage, count(*) AS n FROM checkpoints c
        WHERE job_id = p_job AND (SELECT count(*) FROM tasks WHERE job_id = p_job AND key = c.key) = 0
        GROUP BY stage
    ), counted AS (
        SELECT
            name, position, coalesce((SELECT n FROM finished WHERE stage = name), 0) AS done,
            cardinality(array_positions(p_task_stages, name)) AS waiting
        FROM unnest(p_stages) WITH ORDINALITY AS listed (name, position)
    ), judged AS (
        SELECT *, CASE
            WHEN waiting > 0 THEN 'running'
            WHEN done > 0 OR coalesce(position < v_current, true) THEN 'succeeded'
            ELSE 'queued'
        END AS status FROM counted
    )
    INSERT INTO stages AS old (job_id, name, position, status, done, total, started_at, finished_at)
    SELECT
        p_job, name, position, status, done, done + waiting,
        CASE WHEN status <> 'queued' THEN now() END, CASE WHEN status = 'succeeded' THEN now() END
    FROM judged
    ON CONFLICT (job_id, name) DO UPDATE SET
        position = excluded.position, status = excluded.status,
        done = excluded.done, total = excluded.total,
        started_at = coalesce(old.started_at, excluded.started_at), finished_at = excluded.finished_at
    WHERE (old.position, old.status, old.done, old.total)
        <> (excluded.position, excluded.status, excluded.done, excluded.total);
END $$;

-- Stores a planning step: either the tasks of the next round, or the result.
CREATE FUNCTION finish_planning(
    p_holder uuid, p_epoch bigint, p_worker uuid, p_term interval,
    p_stages text[], p_report_stages text[], p_reports text[],
    p_keys text[], p_task_stages text[], p_inputs text[], p_result text,
    OUT accepted boolean, OUT following lease
) LANGUAGE plpgsql AS $$
DECLARE
    v_task record := fence(p_holder, p_epoch);
BEGIN
    accepted := v_task.job IS NOT NULL;
    IF accepted THEN
        DELETE FROM tasks WHERE holder = p_holder;
        INSERT INTO tasks (job_id, key, stage, input, position)
        SELECT v_task.job, t.* FROM unnest(p_keys, p_task_stages, p_inputs) WITH ORDINALITY t
        ON CONFLICT DO NOTHING;
        INSERT INTO reports AS old SELECT v_task.job, r.* FROM unnest(p_report_stages, p_reports) r
        ON CONFLICT (job_id, stage) DO UPDATE SET outputs = excluded.outputs
        WHERE old.outputs <> excluded.outputs;
        PERFORM update_stages(v_task.job, p_stages, p_task_stages);

        IF p_result IS NULL THEN
            PERFORM stay_with(v_task.job, v_task.late, true, p_holder, p_worker, p_term);
        ELSE
            PERFORM end_job(v_task.job, 'succeeded', NULL, NULL);
            UPDATE jobs SET result = p_result WHERE id = v_task.job;
            DELETE FROM checkpoints WHERE job_id = v_task.job;
        END IF;
    END IF;
    following := lease_of(p_holder);
END $$;

-- The plan has ended in a refusal or a failure, which another attempt would only repeat.
CREATE FUNCTION fail_job(p_holder uuid, p_epoch bigint, p_kind text, p_message text)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    v_task record := fence(p_holder, p_epoch);
BEGIN
    IF v_task.job IS NULL THEN RETURN false; END IF;
    PERFORM end_job(v_task.job, 'failed', p_kind, p_message);
    RETURN true;
END $$;

-- `tasks` and `queue` swing between empty and huge faster than statistics follow, and a plan that
-- was cached while they were empty would read them whole. Only a plain index scan also marks dead
-- entries, so that later scans skip them.
DO $$
DECLARE
    v_function regproc;
BEGIN
    FOREACH v_function IN ARRAY ARRAY[
        'submit_job', 'cancel_job', 'resume_job', 'claim_task', 'renew_lease', 'release_task',
        'expire_leases', 'retire_worker', 'finish_task', 'finish_planning', 'fail_job'
    ]::regproc[] LOOP
        EXECUTE format(
            'ALTER FUNCTION %s SET enable_seqscan = off SET enable_bitmapscan = off SET enable_sort = off
             SET jit = off SET plan_cache_mode = force_generic_plan', v_function
        );
    END LOOP;
END $$;
