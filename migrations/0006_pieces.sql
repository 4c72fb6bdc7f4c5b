-- Large values, in pieces.
--
-- Postgres takes no message over 1 GB, and a long statement meets time-outs long before that. So a
-- worker first writes its large values as a blob, piece by piece, and then stores `@BLOB:START:LENGTH`
-- in the place of each. A blob never changes, and lasts while any job holds it.

CREATE TABLE pieces (
    blob     uuid NOT NULL,
    position integer NOT NULL,
    bytes    bytea NOT NULL,
    PRIMARY KEY (blob, position)
);

ALTER TABLE pieces ALTER bytes SET STORAGE EXTERNAL;

CREATE TABLE holdings (
    job_id  uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    blob    uuid NOT NULL,
    purpose text NOT NULL CHECK (purpose IN ('inputs', 'checkpoint', 'findings')),
    PRIMARY KEY (job_id, blob)
);

CREATE INDEX holdings_by_blob ON holdings (blob);

-- Blobs that have lost a holder. They are deleted a few pieces at a time.
CREATE TABLE litter (
    id   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    blob uuid NOT NULL
);

CREATE FUNCTION note_litter() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO litter (blob) VALUES (OLD.blob);
    RETURN NULL;
END $$;

CREATE TRIGGER dropped AFTER DELETE ON holdings FOR EACH ROW EXECUTE FUNCTION note_litter();

CREATE FUNCTION drop_working_blobs() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM holdings WHERE job_id = NEW.id AND purpose <> 'findings';
    RETURN NULL;
END $$;

CREATE TRIGGER succeeded AFTER UPDATE OF status ON jobs FOR EACH ROW
WHEN (NEW.status = 'succeeded' AND OLD.status <> 'succeeded') EXECUTE FUNCTION drop_working_blobs();

-- Returns false if the lease is gone.
CREATE FUNCTION put_piece(
    p_holder uuid, p_epoch bigint, p_blob uuid, p_purpose text, p_position integer, p_bytes bytea
) RETURNS boolean LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_job uuid;
BEGIN
    PERFORM FROM jobs WHERE id = (SELECT job_id FROM tasks WHERE holder = p_holder) FOR NO KEY UPDATE;
    SELECT job_id INTO v_job FROM tasks WHERE holder = p_holder AND epoch = p_epoch;
    IF NOT FOUND THEN RETURN false; END IF;
    IF p_position = 0 THEN
        -- A planning step runs only when the tasks of the round before are gone.
        DELETE FROM holdings
        WHERE job_id = v_job AND purpose = 'inputs' AND p_purpose = 'inputs' AND blob <> p_blob;
        INSERT INTO holdings VALUES (v_job, p_blob, p_purpose) ON CONFLICT DO NOTHING;
    END IF;
    INSERT INTO pieces VALUES (p_blob, p_position, p_bytes) ON CONFLICT DO NOTHING;
    RETURN true;
END $$;

-- Does a little of the deleting, and returns whether there was any to do.
CREATE FUNCTION sweep_litter() RETURNS boolean LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_litter litter;
BEGIN
    SELECT * INTO v_litter FROM litter ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF NOT FOUND THEN RETURN false; END IF;
    DELETE FROM pieces
    WHERE blob = v_litter.blob AND NOT EXISTS (SELECT FROM holdings WHERE blob = v_litter.blob)
        AND position IN (SELECT position FROM pieces WHERE blob = v_litter.blob LIMIT 8);
    IF NOT FOUND THEN DELETE FROM litter WHERE id = v_litter.id; END IF;
    RETURN true;
END $$;
