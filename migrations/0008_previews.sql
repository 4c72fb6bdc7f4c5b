-- Previews. They are computed beside the rounds, so a long task does not hold them up, and they
-- cannot change an answer. Their two lanes together get a quarter of the time that the job's own
-- tasks have had, which is a fifth of all.

CREATE TABLE previews (
    job_id        uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    lane          text NOT NULL CHECK (lane IN ('points', 'formula')),
    state         text NOT NULL DEFAULT '',
    body          jsonb NOT NULL DEFAULT '{}',
    spent         double precision NOT NULL DEFAULT 0,  -- seconds
    needed        double precision NOT NULL DEFAULT 0.4,  -- the least allowance worth a step
    turn          bigint NOT NULL DEFAULT 0,  -- fences out the holders of earlier steps
    claimed_until timestamptz,
    is_done       boolean NOT NULL DEFAULT false,
    PRIMARY KEY (job_id, lane)
);

-- Hands out one step, whose whole allowance is charged until it ends.
CREATE FUNCTION claim_preview(p_build text)
RETURNS TABLE (job uuid, lane text, state text, turn bigint, allowance double precision, memory_limit integer)
LANGUAGE sql SET jit = off AS $$
    INSERT INTO previews (job_id, lane)
    SELECT j.id, lanes.lane FROM jobs j, unnest(ARRAY['points', 'formula']) lanes (lane)
    WHERE j.status = 'running' AND j.seconds > 3
        AND NOT EXISTS (SELECT FROM previews WHERE job_id = j.id)
    ON CONFLICT DO NOTHING;

    WITH due AS (
        SELECT p.job_id, p.lane, j.memory_limit, credit.seconds
        FROM jobs j
        JOIN previews p ON p.job_id = j.id
        JOIN previews other ON other.job_id = j.id AND other.lane <> p.lane,
        LATERAL (
            SELECT CASE WHEN other.is_done THEN j.seconds / 4 - other.spent ELSE j.seconds / 8 END - p.spent
        ) credit (seconds)
        WHERE j.status = 'running' AND j.build = p_build AND NOT p.is_done
            AND credit.seconds >= p.needed AND coalesce(p.claimed_until < now(), true)
        ORDER BY p.spent, p.lane DESC LIMIT 1
        FOR UPDATE OF p SKIP LOCKED
    )
    UPDATE previews p SET
        turn = p.turn + 1, spent = p.spent + due.seconds,
        claimed_until = now() + make_interval(secs => due.seconds + 5)
    FROM due WHERE (p.job_id, p.lane) = (due.job_id, due.lane)
    RETURNING p.job_id, p.lane, p.state, p.turn, due.seconds, due.memory_limit;
$$;

CREATE FUNCTION forget_preview() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM previews WHERE job_id = NEW.id;
    RETURN NULL;
END $$;

CREATE TRIGGER answer_replaces_preview AFTER UPDATE OF status ON jobs
FOR EACH ROW WHEN (NEW.status = 'succeeded' AND NEW.seconds > 3) EXECUTE FUNCTION forget_preview();

CREATE OR REPLACE FUNCTION forget_progress(p_job uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM tasks WHERE job_id = p_job;
    DELETE FROM checkpoints WHERE job_id = p_job;
    DELETE FROM reports WHERE job_id = p_job;
    DELETE FROM stages WHERE job_id = p_job;
    DELETE FROM holdings WHERE job_id = p_job;
    DELETE FROM previews WHERE job_id = p_job;
END $$;
