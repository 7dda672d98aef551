-- The record of a warning: what it is counted against, when it is final, and what is not known.
-- Nothing here rewrites a large table, so the time goes to building indexes.

-- Every query begins with this table, so to lock it first leaves none half-way through the others.
-- A replica of an earlier release reads the version from it, and says that it must be upgraded.
ALTER TABLE cbgw_migrations DROP version;
ALTER TABLE cbgw_migrations RENAME number TO version;

-- Only a replica of schema 1 used these.
DROP VIEW enodebs, links, incidents, outcomes;
DROP FUNCTION refuse_earlier_writer CASCADE;
ALTER TABLE projection DROP countersigned;
ALTER TABLE warnings
    DROP confirmed, DROP failed, DROP silent, DROP pending, DROP away,
    DROP withheld, DROP late, DROP lost, DROP stopped, DROP stop_pending;

UPDATE projection SET holder = NULL, lease_until = '-infinity', revision = revision + 1;
ALTER TABLE projection ADD sites_revision bigint NOT NULL DEFAULT 0; -- raised by any change to a site or its links

-- Each version of the inventory, and of the known sites, that a warning refers to.
CREATE TABLE snapshots (
    digest text PRIMARY KEY, -- SHA-256 of the data before it was compressed
    data   bytea NOT NULL -- gzip; its first octet is its format's version
);

-- revision is now that of the projection when the warning last changed.
ALTER TABLE warnings
    ADD inventory text, -- a snapshot, or empty for no inventory. Null stands for today's
    ADD radios    jsonb, -- those on which no job has ended it. Null stands for all of its kinds'
    ADD missing   jsonb, -- the keys of its refused writes that no accepted one has made good
    ADD final     boolean NOT NULL DEFAULT true,
    -- These are set when it becomes final.
    ADD directory text, -- a snapshot. Null stands for today's sites
    ADD gap       boolean NOT NULL DEFAULT false,
    ADD stop_sums jsonb;
ALTER TABLE warnings ALTER final SET DEFAULT false;
UPDATE warnings SET final = false WHERE tracked AND ending = '';
UPDATE warnings SET final = false WHERE coalesce(ended_at, expires_at) > (SELECT heard_until FROM projection) - interval '1 min';
CREATE INDEX ON warnings (received_at, key) WHERE NOT final;
CREATE INDEX ON warnings (received_at, key) WHERE first_confirmed_at IS NULL AND ending <> 'refused' AND NOT is_foreign AND NOT is_test;
CREATE INDEX ON warnings (ending, received_at, key);
CREATE INDEX ON warnings (serial_number);

-- The coverage of a final warning. Any replica may write it, since all would write the same.
CREATE TABLE figures (
    warning   uuid PRIMARY KEY,
    revision  bigint NOT NULL, -- the warning's, when it was counted
    inventory text NOT NULL, -- the digest of the one that it was counted against
    summary   jsonb NOT NULL
);

-- What sites did beyond their first answers, for the timeline: a row for each second and kind.
CREATE TABLE moments (
    warning bigint,
    at      timestamptz,
    kind    text,
    sites   integer NOT NULL,
    site    bigint NOT NULL, -- the lowest key among them
    PRIMARY KEY (warning, at, kind)
);

ALTER TABLE requests
    ADD after_stops jsonb,
    ADD text        text NOT NULL DEFAULT '', -- empty for a single site's reload
    ADD repeats     integer NOT NULL DEFAULT 0, -- refusals like it that were only counted
    ADD cbc_name    text NOT NULL DEFAULT '',
    ADD operator    bigint, -- the local user who asked for a Stop that no CBC sent
    ADD copy_of     uuid, -- the LTE request that it copies to NR
    ADD not_copied  text NOT NULL DEFAULT '';
CREATE INDEX ON requests (received_at) WHERE cause <> '';

ALTER TABLE cbc_links ADD name text NOT NULL DEFAULT '';

ALTER TABLE site_outcomes
    ADD addresses     jsonb, -- those of the site's that were sent the warning, and have answered no Kill
    ADD written_order timestamptz, -- the place of the latest write that it was due or sent
    ADD answered_at   timestamptz, -- when it last answered a Kill
    ADD overrun_at    timestamptz; -- when it last confirmed the warning after that had ended there

ALTER TABLE runs
    ADD reported_until timestamptz, -- the history has all of its events up to then
    ADD superseded_at  timestamptz; -- when its node's next run began
UPDATE runs SET reported_until = last_seen, superseded_at = CASE WHEN ending = 'superseded' THEN last_seen END;
ALTER TABLE runs ALTER reported_until SET NOT NULL;

-- The time that the missing records were from, where that is known.
ALTER TABLE gaps ADD since timestamptz, ADD until timestamptz;
