CREATE FUNCTION public.refuse_earlier_writer() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN
    RAISE 'a newer release has migrated the history, and only it can write it: upgrade cbgw';
END $$;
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
    number integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL,
    version integer DEFAULT 1 NOT NULL
);
CREATE TABLE public.cursors (
    stream text NOT NULL,
    epoch text NOT NULL,
    sequence bigint NOT NULL,
    stamp bigint NOT NULL
);
CREATE TABLE public.sites (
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
    recent_reports jsonb,
    losses jsonb
);
CREATE VIEW public.enodebs AS
 SELECT sites.key,
    sites.id,
    sites.name,
    sites.search,
    sites.tais,
    sites.first_seen,
    sites.described_at,
    sites.restarts,
    sites.failures,
    sites.failed_cells,
    sites.recent_reports
   FROM public.sites
  WHERE (sites.key < ((1)::bigint << 60));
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
CREATE TABLE public.held_answers (
    key bigint NOT NULL,
    job uuid NOT NULL,
    node text NOT NULL,
    at timestamp with time zone NOT NULL,
    outcome bytea NOT NULL
);
ALTER TABLE public.held_answers ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.held_answers_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.site_incidents (
    key bigint NOT NULL,
    site bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    node text NOT NULL,
    detail text NOT NULL,
    cells jsonb
);
CREATE VIEW public.incidents AS
 SELECT site_incidents.key,
    site_incidents.site AS enb,
    site_incidents.at,
    site_incidents.kind,
    site_incidents.node,
    site_incidents.detail,
    site_incidents.cells
   FROM public.site_incidents
  WHERE (site_incidents.site < ((1)::bigint << 60));
ALTER TABLE public.site_incidents ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.incidents_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.site_links (
    site bigint NOT NULL,
    node text NOT NULL,
    run uuid NOT NULL,
    address text NOT NULL,
    connected_at timestamp with time zone NOT NULL,
    disconnected_at timestamp with time zone,
    reason text NOT NULL
);
CREATE VIEW public.links AS
 SELECT site_links.site AS enb,
    site_links.node,
    site_links.run,
    site_links.address,
    site_links.connected_at,
    site_links.disconnected_at,
    site_links.reason
   FROM public.site_links
  WHERE (site_links.site < ((1)::bigint << 60));
CREATE TABLE public.site_outcomes (
    warning bigint NOT NULL,
    site bigint NOT NULL,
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
    stop_cells jsonb,
    written_by bigint DEFAULT 0 NOT NULL,
    confirmed_at timestamp with time zone,
    cell_times jsonb,
    stop_order timestamp with time zone
);
CREATE VIEW public.outcomes AS
 SELECT site_outcomes.warning,
    site_outcomes.site AS enb,
    site_outcomes.result,
    site_outcomes.reason,
    site_outcomes.late,
    site_outcomes.node,
    site_outcomes.at,
    site_outcomes.cells,
    site_outcomes.lost_cells,
    site_outcomes.lost_to,
    site_outcomes.stop_result,
    site_outcomes.stop_by,
    site_outcomes.stop_late,
    site_outcomes.stop_at,
    site_outcomes.stop_cells
   FROM public.site_outcomes
  WHERE (site_outcomes.site < ((1)::bigint << 60));
CREATE TABLE public.projection (
    singleton boolean DEFAULT true NOT NULL,
    holder uuid,
    lease_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    countersigned bigint,
    heard_until timestamp with time zone,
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
    pdu bytea,
    job_order bigint DEFAULT 0 NOT NULL,
    follows jsonb,
    test_flag boolean DEFAULT false NOT NULL,
    cuts boolean DEFAULT false NOT NULL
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
    last_stopped_at timestamp with time zone,
    revision bigint DEFAULT 0 NOT NULL,
    kinds smallint DEFAULT 1 NOT NULL,
    tallies jsonb NOT NULL,
    unknown_tais jsonb,
    unshowable text DEFAULT ''::text NOT NULL,
    is_test boolean DEFAULT false NOT NULL
);
INSERT INTO public.cbc_links (key, node, run, address, connected_at, disconnected_at, reason) VALUES (1, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '192.0.2.1:29168', '2026-12-24 11:22:36.025623+00', NULL, '');
INSERT INTO public.cbgw_migrations (number, applied_at, version) VALUES (1, '2026-12-24 11:22:36.045667+00', 1);
INSERT INTO public.cbgw_migrations (number, applied_at, version) VALUES (2, '2026-12-24 11:22:36.045667+00', 1);
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('jobs', '01a2a7c9-e465-72ff-a4d6-814d9b5ca716', 6, 1798111356054222426);
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('events', '01a2a7c9-e46e-79b1-80e5-bd4f40a88a4d', 9, 1798111356062394760);
INSERT INTO public.gaps (key, kind, stream, first, last, at, detail) OVERRIDING SYSTEM VALUE VALUES (1, 'unreadable', 'events', 9, 9, '2026-12-24 11:22:36.025529+00', 'reading events: invalid character ''u'' looking for beginning of value');
INSERT INTO public.held_answers (key, job, node, at, outcome) OVERRIDING SYSTEM VALUE VALUES (1, '01a2a7c9-e49c-745f-bc87-84c1fbc632b6', 'a', '2026-12-24 11:22:36.060337+00', '\x7b226a6f62223a2230316132613763392d653439632d373435662d626338372d383463316662633633326236222c226a6f625f73657175656e6365223a302c2270726f636564757265223a227772697465222c227761726e696e67223a7b226d6573736167655f6964223a343337302c2273657269616c5f6e756d626572223a367d2c22726573756c74223a22636f6e6669726d6564222c227369746573223a5b7b2273697465223a223030312d30313a6d6163726f3a31222c227265706f7274223a7b2263656c6c73223a5b7b2263656c6c223a223030312d30313a307830303030313031227d2c7b2263656c6c223a223030312d30313a307830303030313032227d5d7d7d5d7d');
INSERT INTO public.projection (singleton, holder, lease_until, revision, countersigned, heard_until) VALUES (true, NULL, '-infinity', 5, 5, '2026-12-24 11:22:36.025529+00');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (4, '01a2a7c9-e48d-7899-97f9-a14564c4d210', 'write', 4370, 3, '2026-12-24 11:22:36.045563+00', '2026-12-24 11:22:36.04585+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["enb", "ng-enb"]}', '\x0000007a000006000500021112000b00020003000a0002003c00070002000a000340010100104056005301d2329c1d1ea7dde746a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10008', 0, 'null', false, true);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (5, '01a2a7c9-e48e-7b98-851b-489abfff0e6f', 'write', 4370, 4, '2026-12-24 11:22:36.04676+00', NULL, '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', 'tracking-area-not-valid', 'no eNodeB serves its tracking areas', '{"tais": ["001-01:9"], "kinds": ["enb"], "tai_count": 1}', '\x000000808b000008000500021112000b00020004000e000800000000f1100009000a0002003c000700020000000340010100104056005301d2b2b93e2f931b8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d100070014000100', 0, 'null', false, false);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (6, '01a2a7c9-e495-7330-a326-a07dbca05de4', 'write', 4370, 5, '2026-12-24 11:21:36.053209+00', '2026-12-24 11:21:36.053209+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["gnb"], "tais_5g": ["001-01:5gs:1", "001-01:5gs:9"], "tai_count": 2}', '\x000000809a400007000500021112000b00020005000a0002003c000700020000000340010100104056005301d479dd1d6ea71b8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10007001400010000010022401000010000f1100000010000f1100000090026400100', 1798111296053209000, 'null', false, false);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (7, '01a2a7c9-e496-727e-a828-b18866cb42e9', 'stop', 4370, 5, '2026-12-24 11:22:36.054163+00', '2026-12-24 11:22:36.054222+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["gnb"]}', '\x00010016400002000500021112000b0002000500000026400100', 0, 'null', false, true);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (1, '01a2a7c9-e47d-719f-b368-9080eddfde02', 'write', 4370, 1, '2026-12-24 11:22:36.029106+00', '2026-12-24 11:22:36.030997+00', '192.0.2.1:29168', 'a', 'omc', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["enb", "ng-enb"]}', '\x0000008097000009000500021112000b00020001000a0002003c00070002000000034001110010405600530165370046006c006f006f006400206d2a6c34000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d1200134004106f6d630014000100002e400c00093028b8e38ce38e300140', 0, 'null', false, false);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (2, '01a2a7c9-e489-7eb5-8268-21406ffe5dc4', 'stop', 4370, 1, '2026-12-24 11:22:36.041964+00', '2026-12-24 11:22:36.042049+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:2"], "kinds": ["enb"], "tai_count": 1}', '\x0001001b000003000500021112000b00020001000e000800000000f1100002', 0, 'null', false, true);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts) VALUES (3, '01a2a7c9-e48c-7916-b9ae-14fb2a9ce30c', 'write', 4370, 2, '2026-12-24 11:22:36.044595+00', '2026-12-24 11:22:36.044768+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:1"], "kinds": ["enb"], "tai_count": 1}', '\x0000008086000007000500021112000b00020002000e000800000000f1100001000a0002003c00070002000a000340010100104056005301d2329c1d1e97c98d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10007', 0, 'null', false, true);
INSERT INTO public.runs (id, node, batch, last_seen, ending) VALUES ('01a2a7c9-e479-7809-b9c9-da8a87b0a11f', 'a', 8, '2026-12-24 11:22:36.061008+00', '');
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (1, 4240816348332033, '2026-12-24 11:22:36.025623+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (2, 4240816348332034, '2026-12-24 11:22:36.025624+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (3, 4240816348332035, '2026-12-24 11:22:36.025624+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (4, 4240816348332036, '2026-12-24 11:22:36.025624+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (5, 4240816348332036, '2026-12-24 11:22:36.025624+00', 'disconnected', 'a', '', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (6, 4240816348332033, '2026-12-24 11:22:36.037739+00', 'failure', 'a', '', '["001-01:0x0000102"]');
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (7, 2310083834151960577, '2026-12-24 11:22:36.050172+00', 'connected', 'a', '', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (8, 1157162320955179009, '2026-12-24 11:22:36.050172+00', 'connected', 'a', '', NULL);
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (2310083834151960577, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '', '2026-12-24 11:22:36.050172+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (1157162320955179009, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '', '2026-12-24 11:22:36.050172+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332033, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '192.0.2.2:36412', '2026-12-24 11:22:36.025623+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332034, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '192.0.2.2:36412', '2026-12-24 11:22:36.025624+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332035, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '192.0.2.2:36412', '2026-12-24 11:22:36.025624+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332036, 'a', '01a2a7c9-e479-7809-b9c9-da8a87b0a11f', '192.0.2.2:36412', '2026-12-24 11:22:36.025624+00', '2026-12-24 11:22:36.025624+00', '');
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (5, 2310083834151960577, 'confirmed', '', false, 'a', '2026-12-24 11:22:36.058679+00', '["001-01:nr:0x000001001"]', NULL, '', 'silent', 7, false, '2026-12-24 11:22:36.058679+00', NULL, 6, '2026-12-24 11:22:36.058679+00', NULL, '2026-12-24 11:22:36.054222+00');
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (1, 4240816348332033, 'confirmed', '', false, 'a', '2026-12-24 11:22:36.037739+00', '["001-01:0x0000101", "001-01:0x0000102"]', '["001-01:0x0000102"]', 'failure', '', 0, false, NULL, NULL, 1, '2026-12-24 11:22:36.037739+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (1, 4240816348332034, 'failed', '', false, 'a', '2026-12-24 11:22:36.037739+00', NULL, NULL, '', '', 0, false, NULL, NULL, 1, NULL, NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (1, 4240816348332035, 'confirmed', '', false, 'a', '2026-12-24 11:22:36.037739+00', '["001-01:0x0000301", "001-01:0x0000302"]', NULL, '', 'stopped', 2, false, '2026-12-24 11:22:36.044034+00', '[{"cell": "001-01:0x0000301", "broadcasts": 6}, {"cell": "001-01:0x0000302", "broadcasts": 7}]', 1, '2026-12-24 11:22:36.037739+00', NULL, '2026-12-24 11:22:36.042049+00');
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (1, 4240816348332036, 'away', '', false, '', '2026-12-24 11:22:36.030997+00', NULL, NULL, '', 'away', 2, false, '2026-12-24 11:22:36.042049+00', NULL, 1, NULL, NULL, '2026-12-24 11:22:36.042049+00');
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (2, 4240816348332033, 'confirmed', '', false, 'a', '2026-12-24 11:22:36.045106+00', '["001-01:0x0000101", "001-01:0x0000102"]', NULL, '', '', 0, false, NULL, NULL, 3, '2026-12-24 11:22:36.045106+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (2, 4240816348332034, 'pending', '', false, 'a', '2026-12-24 11:22:36.044768+00', NULL, NULL, '', '', 0, false, NULL, NULL, 3, NULL, NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (3, 4240816348332033, 'pending', '', false, 'a', '2026-12-24 11:22:36.04585+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (3, 4240816348332034, 'pending', '', false, 'a', '2026-12-24 11:22:36.04585+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (3, 4240816348332035, 'pending', '', false, 'a', '2026-12-24 11:22:36.04585+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order) VALUES (3, 4240816348332036, 'away', '', false, '', '2026-12-24 11:22:36.04585+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (2310083834151960577, '001-01:gnb24:1', '5G', '001-01:gnb24:1 5g', '["001-01:5gs:1"]', '2026-12-24 11:22:36.050172+00', '2026-12-24 11:22:36.050172+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (1157162320955179009, '001-01:ng-macro:1', '5G', '001-01:ng-macro:1 5g', '["001-01:5gs:1"]', '2026-12-24 11:22:36.050172+00', '2026-12-24 11:22:36.050172+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332033, '001-01:macro:1', 'Site 1', '001-01:macro:1 site 1', '["001-01:1"]', '2026-12-24 11:22:36.025623+00', '2026-12-24 11:22:36.025623+00', 0, 1, '["001-01:0x0000102"]', '[{"at": "2026-12-24T11:22:36.037739Z", "kind": "failure", "cells": ["001-01:0x0000102"], "nodes": ["a"]}]', '[{"at": "2026-12-24T11:22:36.037739Z", "kind": "failure", "cells": ["001-01:0x0000102"]}]');
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332034, '001-01:macro:2', 'Site 2', '001-01:macro:2 site 2', '["001-01:1"]', '2026-12-24 11:22:36.025624+00', '2026-12-24 11:22:36.025624+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332035, '001-01:macro:3', 'Site 3', '001-01:macro:3 site 3', '["001-01:2"]', '2026-12-24 11:22:36.025624+00', '2026-12-24 11:22:36.025624+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332036, '001-01:macro:4', 'Site 4', '001-01:macro:4 site 4', '["001-01:2"]', '2026-12-24 11:22:36.025624+00', '2026-12-24 11:22:36.025624+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.ties (warning, request, role) VALUES (3, 4, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (2, 4, 'replace');
INSERT INTO public.ties (warning, request, role) VALUES (4, 5, 'refused');
INSERT INTO public.ties (warning, request, role) VALUES (5, 6, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (5, 7, 'stop');
INSERT INTO public.ties (warning, request, role) VALUES (1, 1, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (1, 2, 'partial-stop');
INSERT INTO public.ties (warning, request, role) VALUES (2, 3, 'start');
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test) VALUES (1, '01a2a7c9-e47d-719f-b368-9080eddfde02', 4370, 1, false, true, 'Flood 洪水', 'flood 洪水', 'en', NULL, '\x3028b8e38ce38e300140', true, 60, 0, '2026-12-24 11:22:36.029106+00', NULL, '', NULL, 0, 2, 1, 0, 0, 1, 0, 0, 1, 1, 0, '2026-12-24 11:22:36.030997+00', '2026-12-24 11:22:36.037739+00', '2026-12-24 11:22:36.037739+00', '2026-12-24 11:22:36.037739+00', '2026-12-24 11:22:36.044034+00', 1, 3, '[{"away": 1, "late": 0, "lost": 1, "failed": 1, "silent": 0, "pending": 0, "stopped": 1, "withheld": 0, "confirmed": 2, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test) VALUES (2, '01a2a7c9-e48c-7916-b9ae-14fb2a9ce30c', 4370, 2, false, false, 'Replaced', 'replaced', 'en', NULL, NULL, false, 60, 10, '2026-12-24 11:22:36.044595+00', '2026-12-24 11:32:36.044768+00', 'replaced', '2026-12-24 11:22:36.04585+00', 4, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, '2026-12-24 11:22:36.044768+00', '2026-12-24 11:22:36.045106+00', '2026-12-24 11:22:36.045106+00', NULL, NULL, 1, 1, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 1, "stopped": 0, "withheld": 0, "confirmed": 1, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test) VALUES (3, '01a2a7c9-e48d-7899-97f9-a14564c4d210', 4370, 3, false, true, 'Replacing', 'replacing', 'en', NULL, NULL, false, 60, 10, '2026-12-24 11:22:36.045563+00', '2026-12-24 11:32:36.04585+00', '', NULL, 0, 0, 0, 0, 3, 1, 0, 0, 0, 0, 0, '2026-12-24 11:22:36.04585+00', NULL, NULL, NULL, NULL, 1, 3, '[{"away": 1, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 3, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test) VALUES (4, '01a2a7c9-e48e-7b98-851b-489abfff0e6f', 4370, 4, false, false, 'Refused', 'refused', 'en', NULL, NULL, true, 60, 0, '2026-12-24 11:22:36.04676+00', NULL, 'refused', '2026-12-24 11:22:36.04676+00', 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, 1, 1, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, confirmed, failed, silent, pending, away, withheld, late, lost, stopped, stop_pending, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test) VALUES (5, '01a2a7c9-e495-7330-a326-a07dbca05de4', 4370, 5, false, false, 'Tsunami', 'tsunami', 'en', NULL, NULL, true, 60, 0, '2026-12-24 11:21:36.053209+00', NULL, 'stopped', '2026-12-24 11:22:36.054222+00', 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '2026-12-24 11:22:36.05329+00', '2026-12-24 11:22:36.058679+00', '2026-12-24 11:22:36.058679+00', NULL, NULL, 1, 4, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 1, "stop_pending": 0}]', '["001-01:5gs:9"]', '', false);
SELECT pg_catalog.setval('public.gaps_key_seq', 1, true);
SELECT pg_catalog.setval('public.held_answers_key_seq', 1, true);
SELECT pg_catalog.setval('public.incidents_key_seq', 8, true);
ALTER TABLE ONLY public.cbc_links
    ADD CONSTRAINT cbc_links_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.cbgw_migrations
    ADD CONSTRAINT cbgw_migrations_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.cursors
    ADD CONSTRAINT cursors_pkey PRIMARY KEY (stream, epoch);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT enodebs_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.gaps
    ADD CONSTRAINT gaps_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.held_answers
    ADD CONSTRAINT held_answers_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.site_incidents
    ADD CONSTRAINT incidents_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.site_links
    ADD CONSTRAINT links_pkey PRIMARY KEY (site, node);
ALTER TABLE ONLY public.site_outcomes
    ADD CONSTRAINT outcomes_pkey PRIMARY KEY (warning, site);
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
CREATE INDEX held_answers_job_idx ON public.held_answers USING btree (job);
CREATE INDEX incidents_at_idx ON public.site_incidents USING btree (at);
CREATE INDEX incidents_enb_key_idx ON public.site_incidents USING btree (site, key);
CREATE INDEX incidents_key_idx ON public.site_incidents USING btree (key) WHERE (kind = ANY (ARRAY['restart'::text, 'failure'::text]));
CREATE INDEX requests_received_at_idx ON public.requests USING btree (received_at);
CREATE INDEX requests_stored_at_idx ON public.requests USING btree (stored_at) WHERE cuts;
CREATE INDEX site_outcomes_site_warning_idx ON public.site_outcomes USING btree (site, warning) WHERE (result = 'silent'::text);
CREATE INDEX site_outcomes_stop_at_idx ON public.site_outcomes USING btree (stop_at) WHERE (stop_result = ANY (ARRAY['away'::text, 'pending'::text, 'silent'::text, 'failed'::text]));
CREATE INDEX site_outcomes_warning_idx ON public.site_outcomes USING btree (warning) WHERE (stop_result = ANY (ARRAY['away'::text, 'pending'::text, 'silent'::text, 'failed'::text]));
CREATE INDEX ties_request_idx ON public.ties USING btree (request);
CREATE INDEX warnings_coalesce_idx ON public.warnings USING btree (COALESCE(ended_at, expires_at));
CREATE INDEX warnings_key_idx ON public.warnings USING btree (key) WHERE tracked;
CREATE INDEX warnings_message_id_serial_number_key_idx ON public.warnings USING btree (message_id, serial_number, key);
CREATE INDEX warnings_received_at_key_idx ON public.warnings USING btree (received_at, key);
CREATE TRIGGER refuse_earlier_writer BEFORE UPDATE ON public.projection FOR EACH ROW WHEN (((new.revision > old.revision) AND (new.countersigned IS DISTINCT FROM new.revision))) EXECUTE FUNCTION public.refuse_earlier_writer();
