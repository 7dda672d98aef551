-- Sites of three kinds, jobs that are stored late, and the times of single cells.
--
-- A replica that knows only schema 1 goes on reading this one, and sees its eNodeBs. It may not
-- write: it would step over 5G records and drop the answers that come before their job.

-- Such a replica reads nothing if version is above 1. Every query begins with
-- this table, so to lock it first leaves none half-way through the others.
ALTER TABLE cbgw_migrations RENAME version TO number;
ALTER TABLE cbgw_migrations ADD version integer NOT NULL DEFAULT 1;

-- It stands by while another holds the lease. If it tries to take it, it is told why it cannot.
UPDATE projection SET holder = NULL, lease_until = '-infinity', revision = revision + 1;
ALTER TABLE projection ADD countersigned bigint; -- set to revision by every later writer
CREATE FUNCTION refuse_earlier_writer() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    RAISE 'a newer release has migrated the history, and only it can write it: upgrade cbgw';
END $$;
CREATE TRIGGER refuse_earlier_writer BEFORE UPDATE ON projection FOR EACH ROW
    WHEN (NEW.revision > OLD.revision AND NEW.countersigned IS DISTINCT FROM NEW.revision)
    EXECUTE FUNCTION refuse_earlier_writer();

-- The history holds all that replicas had said by then.
ALTER TABLE projection ADD heard_until timestamptz;
UPDATE projection SET heard_until = (SELECT max(last_seen) FROM runs);

-- stored_at is now the job's place among all jobs: its order if it has one, or else its stamp.
ALTER TABLE requests
    ADD job_order bigint NOT NULL DEFAULT 0, -- the order in nanoseconds since 1970, or 0
    ADD follows   jsonb,
    ADD test_flag boolean NOT NULL DEFAULT false,
    ADD cuts      boolean NOT NULL DEFAULT false; -- a Stop, or a write that replaces others
-- Two statements, since a subquery under an OR is run again for each row once it outgrows work_mem.
UPDATE requests SET cuts = true WHERE procedure <> 'write';
UPDATE requests SET cuts = true WHERE key IN (
    SELECT request FROM ties JOIN warnings ON warning = warnings.key WHERE role IN ('start', 'reload') AND NOT concurrent);
CREATE INDEX ON requests (stored_at) WHERE cuts;

-- The columns from confirmed to stop_pending stay the sums over eNodeBs.
ALTER TABLE warnings
    ADD revision     bigint NOT NULL DEFAULT 0, -- raised by any change to it, its ties or its outcomes
    ADD kinds        smallint NOT NULL DEFAULT 1, -- a bit for each kind of site that it is for
    ADD tallies      jsonb, -- the sums for eNodeBs, ng-eNBs and gNodeBs
    ADD unknown_tais jsonb, -- named by it, and served by no known site
    ADD unshowable   text NOT NULL DEFAULT '', -- why no handset can show it
    ADD is_test      boolean NOT NULL DEFAULT false; -- it had the Test Flag; its ending is 'finished'
UPDATE warnings SET tallies = jsonb_build_array(jsonb_build_object(
    'confirmed', confirmed, 'failed', failed, 'silent', silent, 'pending', pending, 'away', away,
    'withheld', withheld, 'late', late, 'lost', lost, 'stopped', stopped, 'stop_pending', stop_pending));
ALTER TABLE warnings ALTER tallies SET NOT NULL;
CREATE INDEX ON warnings (received_at, key);

-- A site's key has its kind above bit 60, so an eNodeB keeps the one that it had.
ALTER TABLE enodebs RENAME TO sites;
ALTER TABLE sites ADD losses jsonb; -- the latest PWS Restarts and Failures of the cells that it answers for
ALTER TABLE links RENAME TO site_links;
ALTER TABLE site_links RENAME enb TO site;
ALTER TABLE incidents RENAME TO site_incidents;
ALTER TABLE site_incidents RENAME enb TO site;
ALTER TABLE outcomes RENAME TO site_outcomes;
ALTER TABLE site_outcomes RENAME enb TO site;
ALTER TABLE site_outcomes
    ADD written_by   bigint NOT NULL DEFAULT 0, -- the key of the write that result is about
    ADD confirmed_at timestamptz, -- when cells were confirmed, but for those in cell_times
    ADD cell_times   jsonb,
    ADD stop_order   timestamptz; -- stop_by's place
CREATE INDEX ON site_outcomes (site, warning) WHERE result = 'silent';
CREATE INDEX ON site_outcomes (warning) WHERE stop_result IN ('away', 'pending', 'silent', 'failed');
CREATE INDEX ON site_outcomes (stop_at) WHERE stop_result IN ('away', 'pending', 'silent', 'failed');

-- Schema 1 let a time-out pass for a Stop's last answer.
UPDATE warnings SET last_stopped_at = (
    SELECT max(stop_at) FROM site_outcomes WHERE warning = key AND stop_result IN ('stopped', 'idle'))
WHERE last_stopped_at IS NOT NULL;

CREATE VIEW enodebs AS SELECT key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports
    FROM sites WHERE key < 1::bigint << 60;
CREATE VIEW links AS SELECT site AS enb, node, run, address, connected_at, disconnected_at, reason
    FROM site_links WHERE site < 1::bigint << 60;
CREATE VIEW incidents AS SELECT key, site AS enb, at, kind, node, detail, cells
    FROM site_incidents WHERE site < 1::bigint << 60;
CREATE VIEW outcomes AS SELECT warning, site AS enb, result, reason, late, node, at, cells, lost_cells, lost_to,
        stop_result, stop_by, stop_late, stop_at, stop_cells
    FROM site_outcomes WHERE site < 1::bigint << 60;

-- Answers that a job yet to be stored may need: its own, or those to a Stop that it comes before.
CREATE TABLE held_answers (
    key     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    job     uuid NOT NULL,
    node    text NOT NULL,
    at      timestamptz NOT NULL,
    outcome bytea NOT NULL -- as JSON, in the events stream's form
);
CREATE INDEX ON held_answers (job);
