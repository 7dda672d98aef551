CREATE TABLE public.cbc_links (
    key bigint NOT NULL,
    node text NOT NULL,
    run uuid NOT NULL,
    address text NOT NULL,
    connected_at timestamp with time zone NOT NULL,
    disconnected_at timestamp with time zone,
    reason text NOT NULL
);
CREATE TABLE public.cbgw_migrations (
    version integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.cursors (
    stream text NOT NULL,
    epoch text NOT NULL,
    sequence bigint NOT NULL,
    stamp bigint NOT NULL
);
CREATE TABLE public.enodebs (
    key bigint NOT NULL,
    id text NOT NULL,
    name text NOT NULL,
    search text NOT NULL,
    tais jsonb,
    first_seen timestamp with time zone NOT NULL,
    described_at timestamp with time zone,
    restarts integer NOT NULL,
    failures integer NOT NULL,
    failed_cells jsonb,
    recent_reports jsonb
);
CREATE TABLE public.gaps (
    key bigint NOT NULL,
    kind text NOT NULL,
    stream text NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    detail text NOT NULL
);
ALTER TABLE public.gaps ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.gaps_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.incidents (
    key bigint NOT NULL,
    enb bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    node text NOT NULL,
    detail text NOT NULL,
    cells jsonb
);
ALTER TABLE public.incidents ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.incidents_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.links (
    enb bigint NOT NULL,
    node text NOT NULL,
    run uuid NOT NULL,
    address text NOT NULL,
    connected_at timestamp with time zone NOT NULL,
    disconnected_at timestamp with time zone,
    reason text NOT NULL
);
CREATE TABLE public.outcomes (
    warning bigint NOT NULL,
    enb bigint NOT NULL,
    result text NOT NULL,
    reason text NOT NULL,
    late boolean NOT NULL,
    node text NOT NULL,
    at timestamp with time zone,
    cells jsonb,
    lost_cells jsonb,
    lost_to text NOT NULL,
    stop_result text NOT NULL,
    stop_by bigint NOT NULL,
    stop_late boolean NOT NULL,
    stop_at timestamp with time zone,
    stop_cells jsonb
);
CREATE TABLE public.projection (
    singleton boolean DEFAULT true NOT NULL,
    holder uuid,
    lease_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    CONSTRAINT projection_singleton_check CHECK (singleton)
);
CREATE TABLE public.requests (
    key bigint NOT NULL,
    id uuid NOT NULL,
    procedure text NOT NULL,
    message_id integer NOT NULL,
    serial_number integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    stored_at timestamp with time zone,
    cbc text NOT NULL,
    node text NOT NULL,
    omc_id text NOT NULL,
    trace_id text NOT NULL,
    cause text NOT NULL,
    reason text NOT NULL,
    extent jsonb NOT NULL,
    pdu bytea
);
CREATE TABLE public.runs (
    id uuid NOT NULL,
    node text NOT NULL,
    batch bigint NOT NULL,
    last_seen timestamp with time zone NOT NULL,
    ending text NOT NULL
);
CREATE TABLE public.ties (
    warning bigint NOT NULL,
    request bigint NOT NULL,
    role text NOT NULL
);
CREATE TABLE public.warnings (
    key bigint NOT NULL,
    id uuid NOT NULL,
    message_id integer NOT NULL,
    serial_number integer NOT NULL,
    is_foreign boolean NOT NULL,
    tracked boolean NOT NULL,
    text text NOT NULL,
    search text NOT NULL,
    language text NOT NULL,
    warning_type integer,
    coordinates bytea,
    concurrent boolean NOT NULL,
    repetition_period integer NOT NULL,
    broadcasts integer NOT NULL,
    received_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    ending text NOT NULL,
    ended_at timestamp with time zone,
    ended_by bigint NOT NULL,
    confirmed integer NOT NULL,
    failed integer NOT NULL,
    silent integer NOT NULL,
    pending integer NOT NULL,
    away integer NOT NULL,
    withheld integer NOT NULL,
    late integer NOT NULL,
    lost integer NOT NULL,
    stopped integer NOT NULL,
    stop_pending integer NOT NULL,
    last_sent_at timestamp with time zone,
    first_confirmed_at timestamp with time zone,
    last_confirmed_at timestamp with time zone,
    last_failed_at timestamp with time zone,
    last_stopped_at timestamp with time zone
);
INSERT INTO public.cbc_links (key, node, run, address, connected_at, disconnected_at, reason) VALUES (1, 'a', '01a29155-5fa7-7b7d-bb7d-eb5269e65b09', '192.0.2.1:29168', '2026-12-20 02:43:41.095837+00', NULL, '');
INSERT INTO public.cbgw_migrations (version, applied_at) VALUES (1, '2026-12-20 02:43:41.114829+00');
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('jobs', '01a29155-5f87-72ee-ae1d-d0c21ed19596', 4, 1797734621130593416);
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('events', '01a29155-5f96-7e1c-a9b0-a7bd755e47d2', 6, 1797734621131872564);
INSERT INTO public.enodebs (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports) VALUES (4240816348332033, '001-01:macro:1', 'Site 1', '001-01:macro:1 site 1', '["001-01:1"]', '2026-12-20 02:43:41.095837+00', '2026-12-20 02:43:41.095837+00', 0, 1, '["001-01:0x0000102"]', '[{"at": "2026-12-20T02:43:41.120622Z", "kind": "failure", "cells": ["001-01:0x0000102"], "nodes": ["a"]}]');
INSERT INTO public.enodebs (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports) VALUES (4240816348332034, '001-01:macro:2', 'Site 2', '001-01:macro:2 site 2', '["001-01:1"]', '2026-12-20 02:43:41.095837+00', '2026-12-20 02:43:41.095837+00', 0, 0, NULL, NULL);
INSERT INTO public.enodebs (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports) VALUES (4240816348332035, '001-01:macro:3', 'Site 3', '001-01:macro:3 site 3', '["001-01:2"]', '2026-12-20 02:43:41.095837+00', '2026-12-20 02:43:41.095837+00', 0, 0, NULL, NULL);
INSERT INTO public.enodebs (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports) VALUES (4240816348332036, '001-01:macro:4', 'Site 4', '001-01:macro:4 site 4', '["001-01:2"]', '2026-12-20 02:43:41.095837+00', '2026-12-20 02:43:41.095837+00', 0, 0, NULL, NULL);
INSERT INTO public.gaps (key, kind, stream, first, last, at, detail) OVERRIDING SYSTEM VALUE VALUES (1, 'unreadable', 'events', 6, 6, '2026-12-20 02:43:41.095822+00', 'reading events: invalid character ''u'' looking for beginning of value');
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (1, 4240816348332033, '2026-12-20 02:43:41.095837+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (2, 4240816348332034, '2026-12-20 02:43:41.095837+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (3, 4240816348332035, '2026-12-20 02:43:41.095837+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (4, 4240816348332036, '2026-12-20 02:43:41.095837+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (5, 4240816348332036, '2026-12-20 02:43:41.095837+00', 'disconnected', 'a', '', NULL);
INSERT INTO public.incidents (key, enb, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (6, 4240816348332033, '2026-12-20 02:43:41.120622+00', 'failure', 'a', '', '["001-01:0x0000102"]');
INSERT INTO public.links (enb, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332033, 'a', '01a29155-5fa7-7b7d-bb7d-eb5269e65b09', '192.0.2.2:36412', '2026-12-20 02:43:41.095837+00', NULL, '');
INSERT INTO public.links (enb, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332034, 'a', '01a29155-5fa7-7b7d-bb7d-eb5269e65b09', '192.0.2.2:36412', '2026-12-20 02:43:41.095837+00', NULL, '');
INSERT INTO public.links (enb, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332035, 'a', '01a29155-5fa7-7b7d-bb7d-eb5269e65b09', '192.0.2.2:36412', '2026-12-20 02:43:41.095837+00', NULL, '');
INSERT INTO public.links (enb, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332036, 'a', '01a29155-5fa7-7b7d-bb7d-eb5269e65b09', '192.0.2.2:36412', '2026-12-20 02:43:41.095837+00', '2026-12-20 02:43:41.095837+00', '');
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (1, 4240816348332033, 'confirmed', '', false, 'a', '2026-12-20 02:43:41.120622+00', '["001-01:0x0000101", "001-01:0x0000102"]', '["001-01:0x0000102"]', 'failure', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (1, 4240816348332034, 'failed', '', false, 'a', '2026-12-20 02:43:41.120622+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (1, 4240816348332035, 'confirmed', '', false, 'a', '2026-12-20 02:43:41.120622+00', '["001-01:0x0000301", "001-01:0x0000302"]', NULL, '', 'stopped', 2, false, '2026-12-20 02:43:41.122918+00', '[{"cell": "001-01:0x0000301", "broadcasts": 6}, {"cell": "001-01:0x0000302", "broadcasts": 7}]');
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (1, 4240816348332036, 'away', '', false, '', '2026-12-20 02:43:41.102603+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (2, 4240816348332033, 'confirmed', '', false, 'a', '2026-12-20 02:43:41.129427+00', '["001-01:0x0000101", "001-01:0x0000102"]', NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (2, 4240816348332034, 'pending', '', false, 'a', '2026-12-20 02:43:41.126878+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (3, 4240816348332033, 'pending', '', false, 'a', '2026-12-20 02:43:41.130593+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (3, 4240816348332034, 'pending', '', false, 'a', '2026-12-20 02:43:41.130593+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (3, 4240816348332035, 'pending', '', false, 'a', '2026-12-20 02:43:41.130593+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.outcomes (warning, enb, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells) VALUES (3, 4240816348332036, 'away', '', false, '', '2026-12-20 02:43:41.130593+00', NULL, NULL, '', '', 0, false, NULL, NULL);
INSERT INTO public.projection (singleton, holder, lease_until, revision) VALUES (true, NULL, '-infinity', 3);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu) VALUES (1, '01a29155-5fae-7559-baad-b0277c39b9d8', 'write', 4370, 1, '2026-12-20 02:43:41.10235+00', '2026-12-20 02:43:41.102603+00', '192.0.2.1:29168', 'a', 'omc', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{}', '\x0000008097000009000500021112000b00020001000a0002003c00070002000000034001110010405600530165370046006c006f006f006400206d2a6c34000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d1200134004106f6d630014000100002e400c00093028b8e38ce38e300140');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu) VALUES (2, '01a29155-5fc1-785d-a893-d1d98670533a', 'stop', 4370, 1, '2026-12-20 02:43:41.121548+00', '2026-12-20 02:43:41.121598+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:2"], "tai_count": 1}', '\x0001001b000003000500021112000b00020001000e000800000000f1100002');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu) VALUES (3, '01a29155-5fc6-7a60-af4f-f20746b0dcd9', 'write', 4370, 2, '2026-12-20 02:43:41.12668+00', '2026-12-20 02:43:41.126878+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:1"], "tai_count": 1}', '\x0000008086000007000500021112000b00020002000e000800000000f1100001000a0002003c00070002000a000340010100104056005301d2329c1d1e97c98d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10007');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu) VALUES (4, '01a29155-5fca-763e-9af8-457e6df80deb', 'write', 4370, 3, '2026-12-20 02:43:41.130409+00', '2026-12-20 02:43:41.130593+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{}', '\x0000007a000006000500021112000b00020003000a0002003c00070002000a000340010100104056005301d2329c1d1ea7dde746a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10008');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu) VALUES (5, '01a29155-5fcb-722d-bc4c-517cbb500d0a', 'write', 4370, 4, '2026-12-20 02:43:41.131142+00', NULL, '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', 'tracking-area-not-valid', 'no eNodeB serves its tracking areas', '{"tais": ["001-01:9"], "tai_count": 1}', '\x000000808b000008000500021112000b00020004000e000800000000f1100009000a0002003c000700020000000340010100104056005301d2b2b93e2f931b8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d100070014000100');
INSERT INTO public.runs (id, node, batch, last_seen, ending) VALUES ('01a29155-5fa7-7b7d-bb7d-eb5269e65b09', 'a', 5, '2026-12-20 02:43:41.13134+00', '');
INSERT INTO public.ties (warning, request, role) VALUES (1, 1, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (1, 2, 'partial-stop');
INSERT INTO public.ties (warning, request, role) VALUES (2, 3, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (3, 4, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (2, 4, 'replace');
INSERT INTO public.ties (warning, request, role) VALUES (4, 5, 'refused');
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at) VALUES (3, '01a29155-5fca-763e-9af8-457e6df80deb', 4370, 3, false, true, 'Replacing', 'replacing', 'en', NULL, NULL, false, 60, 10, '2026-12-20 02:43:41.130409+00', '2026-12-20 02:53:41.130593+00', '', NULL, 0, 0, 0, 0, 3, 1, 0, 0, 0, 0, 0, '2026-12-20 02:43:41.130593+00', NULL, NULL, NULL, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at) VALUES (4, '01a29155-5fcb-722d-bc4c-517cbb500d0a', 4370, 4, false, false, 'Refused', 'refused', 'en', NULL, NULL, true, 60, 0, '2026-12-20 02:43:41.131142+00', NULL, 'refused', '2026-12-20 02:43:41.131142+00', 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at) VALUES (1, '01a29155-5fae-7559-baad-b0277c39b9d8', 4370, 1, false, true, 'Flood 洪水', 'flood 洪水', 'en', NULL, '\x3028b8e38ce38e300140', true, 60, 0, '2026-12-20 02:43:41.10235+00', NULL, '', NULL, 0, 2, 1, 0, 0, 1, 0, 0, 1, 1, 0, '2026-12-20 02:43:41.102603+00', '2026-12-20 02:43:41.120622+00', '2026-12-20 02:43:41.120622+00', '2026-12-20 02:43:41.120622+00', '2026-12-20 02:43:41.122918+00');
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at) VALUES (2, '01a29155-5fc6-7a60-af4f-f20746b0dcd9', 4370, 2, false, false, 'Replaced', 'replaced', 'en', NULL, NULL, false, 60, 10, '2026-12-20 02:43:41.12668+00', '2026-12-20 02:53:41.126878+00', 'replaced', '2026-12-20 02:43:41.130593+00', 4, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, '2026-12-20 02:43:41.126878+00', '2026-12-20 02:43:41.129427+00', '2026-12-20 02:43:41.129427+00', NULL, NULL);
SELECT pg_catalog.setval('public.gaps_key_seq', 1, true);
SELECT pg_catalog.setval('public.incidents_key_seq', 6, true);
ALTER TABLE ONLY public.cbc_links
    ADD CONSTRAINT cbc_links_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.cbgw_migrations
    ADD CONSTRAINT cbgw_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.cursors
    ADD CONSTRAINT cursors_pkey PRIMARY KEY (stream, epoch);
ALTER TABLE ONLY public.enodebs
    ADD CONSTRAINT enodebs_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.gaps
    ADD CONSTRAINT gaps_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.incidents
    ADD CONSTRAINT incidents_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (enb, node);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_pkey PRIMARY KEY (warning, enb);
ALTER TABLE ONLY public.projection
    ADD CONSTRAINT projection_pkey PRIMARY KEY (singleton);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_id_key UNIQUE (id);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.ties
    ADD CONSTRAINT ties_pkey PRIMARY KEY (warning, request);
ALTER TABLE ONLY public.warnings
    ADD CONSTRAINT warnings_id_key UNIQUE (id);
ALTER TABLE ONLY public.warnings
    ADD CONSTRAINT warnings_pkey PRIMARY KEY (key);
CREATE INDEX incidents_at_idx ON public.incidents USING btree (at);
CREATE INDEX incidents_enb_key_idx ON public.incidents USING btree (enb, key);
CREATE INDEX incidents_key_idx ON public.incidents USING btree (key) WHERE (kind = ANY (ARRAY['restart'::text, 'failure'::text]));
CREATE INDEX requests_received_at_idx ON public.requests USING btree (received_at);
CREATE INDEX ties_request_idx ON public.ties USING btree (request);
CREATE INDEX warnings_coalesce_idx ON public.warnings USING btree (COALESCE(ended_at, expires_at));
CREATE INDEX warnings_key_idx ON public.warnings USING btree (key) WHERE tracked;
CREATE INDEX warnings_message_id_serial_number_key_idx ON public.warnings USING btree (message_id, serial_number, key);
