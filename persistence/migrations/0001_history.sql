-- The history has one writer at a time, which assigns every key and keeps the tables
-- consistent. There are no foreign keys, so that it can replace rows in bulk.

-- Whose turn it is to write. Every transaction raises revision.
CREATE TABLE projection (
    singleton   boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    holder      uuid,
    lease_until timestamptz NOT NULL DEFAULT '-infinity',
    revision    bigint NOT NULL DEFAULT 0
);
INSERT INTO projection DEFAULT VALUES;

-- The last record applied from each life of each stream.
CREATE TABLE cursors (
    stream   text,
    epoch    text,
    sequence bigint NOT NULL,
    stamp    bigint NOT NULL, -- nanoseconds since 1970
    PRIMARY KEY (stream, epoch)
);

CREATE TABLE gaps (
    key    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind   text NOT NULL,
    stream text NOT NULL,
    first  bigint NOT NULL,
    last   bigint NOT NULL,
    at     timestamptz NOT NULL,
    detail text NOT NULL
);

CREATE TABLE requests (
    key           bigint PRIMARY KEY, -- in the order of the log
    id            uuid NOT NULL UNIQUE,
    procedure     text NOT NULL,
    message_id    integer NOT NULL,
    serial_number integer NOT NULL,
    received_at   timestamptz NOT NULL,
    stored_at     timestamptz, -- the job's stamp, if it took effect
    cbc           text NOT NULL,
    node          text NOT NULL,
    omc_id        text NOT NULL,
    trace_id      text NOT NULL,
    cause         text NOT NULL, -- empty unless refused
    reason        text NOT NULL,
    extent        jsonb NOT NULL,
    pdu           bytea
);
CREATE INDEX ON requests (received_at);

CREATE TABLE warnings (
    key                bigint PRIMARY KEY, -- in the order of the log
    id                 uuid NOT NULL UNIQUE, -- of the request that began it
    message_id         integer NOT NULL,
    serial_number      integer NOT NULL,
    is_foreign         boolean NOT NULL,
    tracked            boolean NOT NULL, -- later jobs may still change it
    text               text NOT NULL,
    search             text NOT NULL, -- the text in lower case
    language           text NOT NULL,
    warning_type       integer,
    coordinates        bytea,
    concurrent         boolean NOT NULL,
    repetition_period  integer NOT NULL,
    broadcasts         integer NOT NULL,
    received_at        timestamptz NOT NULL,
    expires_at         timestamptz,
    ending             text NOT NULL, -- refused, stopped, replaced or empty
    ended_at           timestamptz,
    ended_by           bigint NOT NULL, -- a request's key, or 0
    -- Sums over outcomes, so that a list of warnings need not read them.
    confirmed          integer NOT NULL,
    failed             integer NOT NULL,
    silent             integer NOT NULL,
    pending            integer NOT NULL,
    away               integer NOT NULL,
    withheld           integer NOT NULL,
    late               integer NOT NULL,
    lost               integer NOT NULL,
    stopped            integer NOT NULL,
    stop_pending       integer NOT NULL,
    last_sent_at       timestamptz,
    first_confirmed_at timestamptz,
    last_confirmed_at  timestamptz,
    last_failed_at     timestamptz,
    last_stopped_at    timestamptz
);
CREATE INDEX ON warnings (message_id, serial_number, key);
CREATE INDEX ON warnings (key) WHERE tracked;
CREATE INDEX ON warnings ((coalesce(ended_at, expires_at)));

-- What each request did to each warning.
CREATE TABLE ties (
    warning bigint,
    request bigint,
    role    text NOT NULL,
    PRIMARY KEY (warning, request)
);
CREATE INDEX ON ties (request);

CREATE TABLE outcomes (
    warning     bigint,
    enb         bigint, -- an eNodeB's key
    result      text NOT NULL, -- empty or outside where the eNodeB is not targeted
    reason      text NOT NULL,
    late        boolean NOT NULL,
    node        text NOT NULL,
    at          timestamptz,
    cells       jsonb,
    lost_cells  jsonb,
    lost_to     text NOT NULL, -- restart or failure
    stop_result text NOT NULL,
    stop_by     bigint NOT NULL, -- the key of the latest request that caused a Kill
    stop_late   boolean NOT NULL,
    stop_at     timestamptz,
    stop_cells  jsonb,
    PRIMARY KEY (warning, enb)
);

-- A run is one life of a replica's process.
CREATE TABLE runs (
    id        uuid PRIMARY KEY,
    node      text NOT NULL,
    batch     bigint NOT NULL, -- the number of its latest batch of events
    last_seen timestamptz NOT NULL,
    ending    text NOT NULL -- shutdown, superseded or empty
);

CREATE TABLE enodebs (
    key            bigint PRIMARY KEY, -- PLMN << 36 | kind << 32 | number
    id             text NOT NULL,
    name           text NOT NULL,
    search         text NOT NULL, -- the ID and the name in lower case
    tais           jsonb,
    first_seen     timestamptz NOT NULL,
    described_at   timestamptz,
    restarts       integer NOT NULL,
    failures       integer NOT NULL,
    failed_cells   jsonb,
    recent_reports jsonb -- to know a report that came through two replicas
);

-- Each eNodeB's latest association with each replica.
CREATE TABLE links (
    enb             bigint,
    node            text,
    run             uuid NOT NULL,
    address         text NOT NULL,
    connected_at    timestamptz NOT NULL,
    disconnected_at timestamptz,
    reason          text NOT NULL,
    PRIMARY KEY (enb, node)
);

CREATE TABLE cbc_links (
    key             bigint PRIMARY KEY,
    node            text NOT NULL,
    run             uuid NOT NULL,
    address         text NOT NULL,
    connected_at    timestamptz NOT NULL,
    disconnected_at timestamptz,
    reason          text NOT NULL
);

CREATE TABLE incidents (
    key    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    enb    bigint NOT NULL,
    at     timestamptz NOT NULL,
    kind   text NOT NULL,
    node   text NOT NULL,
    detail text NOT NULL,
    cells  jsonb
);
CREATE INDEX ON incidents (enb, key);
CREATE INDEX ON incidents (at);
CREATE INDEX ON incidents (key) WHERE kind IN ('restart', 'failure');
