CREATE TABLE public.cbc_links (
    key bigint NOT NULL,
    node text NOT NULL,
    run uuid NOT NULL,
    address text NOT NULL,
    connected_at timestamp with time zone NOT NULL,
    disconnected_at timestamp with time zone,
    reason text NOT NULL,
    name text DEFAULT ''::text NOT NULL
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
CREATE TABLE public.figures (
    warning uuid NOT NULL,
    revision bigint NOT NULL,
    inventory text NOT NULL,
    summary jsonb NOT NULL
);
CREATE TABLE public.gaps (
    key bigint NOT NULL,
    kind text NOT NULL,
    stream text NOT NULL,
    first bigint NOT NULL,
    last bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    detail text NOT NULL,
    since timestamp with time zone,
    until timestamp with time zone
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
ALTER TABLE public.site_incidents ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.incidents_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.moments (
    warning bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    kind text NOT NULL,
    sites integer NOT NULL,
    site bigint NOT NULL
);
CREATE TABLE public.projection (
    singleton boolean DEFAULT true NOT NULL,
    holder uuid,
    lease_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    heard_until timestamp with time zone,
    sites_revision bigint DEFAULT 0 NOT NULL,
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
    cuts boolean DEFAULT false NOT NULL,
    after_stops jsonb,
    text text DEFAULT ''::text NOT NULL,
    repeats integer DEFAULT 0 NOT NULL,
    cbc_name text DEFAULT ''::text NOT NULL,
    operator bigint,
    copy_of uuid,
    not_copied text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.runs (
    id uuid NOT NULL,
    node text NOT NULL,
    batch bigint NOT NULL,
    last_seen timestamp with time zone NOT NULL,
    ending text NOT NULL,
    reported_until timestamp with time zone NOT NULL,
    superseded_at timestamp with time zone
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
    stop_order timestamp with time zone,
    addresses jsonb,
    written_order timestamp with time zone,
    answered_at timestamp with time zone,
    overrun_at timestamp with time zone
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
CREATE TABLE public.snapshots (
    digest text NOT NULL,
    data bytea NOT NULL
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
    is_test boolean DEFAULT false NOT NULL,
    inventory text,
    radios jsonb,
    missing jsonb,
    final boolean DEFAULT false NOT NULL,
    directory text,
    gap boolean DEFAULT false NOT NULL,
    stop_sums jsonb
);
INSERT INTO public.cbc_links (key, node, run, address, connected_at, disconnected_at, reason, name) VALUES (1, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.1:29168', '2027-01-04 17:52:38.22057+00', NULL, '', '');
INSERT INTO public.cbgw_migrations (version, applied_at) VALUES (1, '2027-01-04 17:52:38.227385+00');
INSERT INTO public.cbgw_migrations (version, applied_at) VALUES (2, '2027-01-04 17:52:38.227385+00');
INSERT INTO public.cbgw_migrations (version, applied_at) VALUES (3, '2027-01-04 17:52:38.227385+00');
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('jobs', '01a2e1d4-ef47-7442-8acb-76e1593338a6', 8, 1799085158225336544);
INSERT INTO public.cursors (stream, epoch, sequence, stamp) VALUES ('events', '01a2e1d4-ef49-7d3a-962f-3281b1aed334', 12, 1799085158225526368);
INSERT INTO public.gaps (key, kind, stream, first, last, at, detail, since, until) OVERRIDING SYSTEM VALUE VALUES (1, 'unreadable', 'events', 9, 9, '2027-01-04 17:52:38.22051+00', 'reading events: invalid character ''u'' looking for beginning of value', '2027-01-04 17:52:38.224592+00', '2027-01-04 17:52:38.224762+00');
INSERT INTO public.held_answers (key, job, node, at, outcome) OVERRIDING SYSTEM VALUE VALUES (1, '01a2e1d4-ef50-789f-9739-bb3cdf171325', 'a', '2027-01-04 17:52:38.22457+00', '\x7b226a6f62223a2230316132653164342d656635302d373839662d393733392d626233636466313731333235222c226a6f625f73657175656e6365223a302c2270726f636564757265223a227772697465222c227761726e696e67223a7b226d6573736167655f6964223a343337302c2273657269616c5f6e756d626572223a367d2c22726573756c74223a22636f6e6669726d6564222c227369746573223a5b7b2273697465223a223030312d30313a6d6163726f3a31222c227265706f7274223a7b2263656c6c73223a5b7b2263656c6c223a223030312d30313a307830303030313031227d2c7b2263656c6c223a223030312d30313a307830303030313032227d5d7d7d5d7d');
INSERT INTO public.moments (warning, at, kind, sites, site) VALUES (6, '2027-01-04 17:52:39+00', 'stopped-late', 1, 4240816348332037);
INSERT INTO public.moments (warning, at, kind, sites, site) VALUES (5, '2027-01-04 17:52:39+00', 'confirmed-later', 1, 2310083834151960577);
INSERT INTO public.projection (singleton, holder, lease_until, revision, heard_until, sites_revision) VALUES (true, NULL, '-infinity', 8, '2027-01-04 17:52:38.22051+00', 5);
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (7, '01a2e1d4-ef50-7210-adc8-01428a7a6734', 'stop', 4370, 5, '2027-01-04 17:52:38.224135+00', '2027-01-04 17:52:38.224153+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["gnb"]}', '\x00010016400002000500021112000b0002000500000026400100', 0, 'null', false, true, NULL, '', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (9, '01a2e1d4-ef51-74f7-9d2c-e9d198477939', 'stop', 4370, 7, '2027-01-04 16:52:38.225325+00', '2027-01-04 16:52:38.225325+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["enb", "ng-enb"]}', '\x0001000f000002000500021112000b00020007', 1799081558225325000, 'null', false, true, NULL, '', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (1, '01a2e1d4-ef4d-7899-8acc-421e941d53d6', 'write', 4370, 1, '2027-01-04 17:52:38.221563+00', '2027-01-04 17:52:38.221677+00', '192.0.2.1:29168', 'a', 'omc', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["enb", "ng-enb"]}', '\x0000008097000009000500021112000b00020001000a0002003c00070002000000034001110010405600530165370046006c006f006f006400206d2a6c34000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d000d1200134004106f6d630014000100002e400c00093028b8e38ce38e300140', 0, 'null', false, false, NULL, 'Flood 洪水', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (2, '01a2e1d4-ef4e-7c53-868c-404e1adde380', 'stop', 4370, 1, '2027-01-04 17:52:38.222807+00', '2027-01-04 17:52:38.222848+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:2"], "kinds": ["enb"], "tai_count": 1}', '\x0001001b000003000500021112000b00020001000e000800000000f1100002', 0, 'null', false, true, NULL, '', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (3, '01a2e1d4-ef4f-7268-b12c-9e147e66c278', 'write', 4370, 2, '2027-01-04 17:52:38.223157+00', '2027-01-04 17:52:38.223182+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:1"], "kinds": ["enb"], "tai_count": 1}', '\x0000008086000007000500021112000b00020002000e000800000000f1100001000a0002003c00070002000a000340010100104056005301d2329c1d1e97c98d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10007', 0, 'null', false, true, NULL, 'Replaced', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (5, '01a2e1d4-ef4f-79af-8386-0a063f2c62e4', 'write', 4370, 4, '2027-01-04 17:52:38.223634+00', NULL, '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', 'tracking-area-not-valid', 'no eNodeB serves its tracking areas', '{"tais": ["001-01:9"], "kinds": ["enb"], "tai_count": 1}', '\x000000808b000008000500021112000b00020004000e000800000000f1100009000a0002003c000700020000000340010100104056005301d2b2b93e2f931b8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d100070014000100', 0, 'null', false, false, NULL, 'Refused', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (8, '01a2e1d4-ef51-709a-9a8d-ff8042d29621', 'write', 4370, 7, '2027-01-04 15:52:38.225039+00', '2027-01-04 15:52:38.225039+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"tais": ["001-01:5"], "kinds": ["enb"], "tai_count": 1}', '\x000000808b000008000500021112000b00020007000e000800000000f1100005000a0002003c000700020000000340010100104056005301c6b43bcc6e341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d100050014000100', 1799077958225039000, 'null', false, false, NULL, 'Final', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (4, '01a2e1d4-ef4f-7745-99ad-c13fccf618aa', 'write', 4370, 3, '2027-01-04 17:52:38.223476+00', '2027-01-04 17:52:38.223497+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["enb", "ng-enb"]}', '\x0000007a000006000500021112000b00020003000a0002003c00070002000a000340010100104056005301d2329c1d1ea7dde746a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10008', 0, 'null', false, true, NULL, 'Replacing', 0, '', NULL, NULL, '');
INSERT INTO public.requests (key, id, procedure, message_id, serial_number, received_at, stored_at, cbc, node, omc_id, trace_id, cause, reason, extent, pdu, job_order, follows, test_flag, cuts, after_stops, text, repeats, cbc_name, operator, copy_of, not_copied) VALUES (6, '01a2e1d4-ef4f-7ebe-a208-76eacf0fcc0a', 'write', 4370, 5, '2027-01-04 17:51:38.223966+00', '2027-01-04 17:51:38.223966+00', '192.0.2.1:29168', 'a', '', '4bf92f3577b34da6a3ce929d0e0e4736', '', '', '{"kinds": ["gnb"], "tais_5g": ["001-01:5gs:1", "001-01:5gs:9"], "tai_count": 2}', '\x000000809a400007000500021112000b00020005000a0002003c000700020000000340010100104056005301d479dd1d6ea71b8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d168341a8d46a3d10007001400010000010022401000010000f1100000010000f1100000090026400100', 1799085098223966000, 'null', false, false, NULL, 'Tsunami', 0, '', NULL, NULL, '');
INSERT INTO public.runs (id, node, batch, last_seen, ending, reported_until, superseded_at) VALUES ('01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', 'a', 11, '2027-01-04 17:52:38.225526+00', '', '2027-01-04 17:52:38.225504+00', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (1, 4240816348332033, '2027-01-04 17:52:38.22057+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (2, 4240816348332034, '2027-01-04 17:52:38.22057+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (3, 4240816348332035, '2027-01-04 17:52:38.22057+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (4, 4240816348332036, '2027-01-04 17:52:38.22057+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (5, 4240816348332036, '2027-01-04 17:52:38.22057+00', 'disconnected', 'a', '', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (6, 4240816348332033, '2027-01-04 17:52:38.221934+00', 'failure', 'a', '', '["001-01:0x0000102"]');
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (7, 2310083834151960577, '2027-01-04 17:52:38.223808+00', 'connected', 'a', '', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (8, 1157162320955179009, '2027-01-04 17:52:38.223808+00', 'connected', 'a', '', NULL);
INSERT INTO public.site_incidents (key, site, at, kind, node, detail, cells) OVERRIDING SYSTEM VALUE VALUES (9, 4240816348332037, '2027-01-04 14:52:38.224898+00', 'connected', 'a', '192.0.2.2:36412', NULL);
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (2310083834151960577, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '', '2027-01-04 17:52:38.223808+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (1157162320955179009, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '', '2027-01-04 17:52:38.223808+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332037, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.2:36412', '2027-01-04 14:52:38.224898+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332033, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.2:36412', '2027-01-04 17:52:38.22057+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332034, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.2:36412', '2027-01-04 17:52:38.22057+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332035, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.2:36412', '2027-01-04 17:52:38.22057+00', NULL, '');
INSERT INTO public.site_links (site, node, run, address, connected_at, disconnected_at, reason) VALUES (4240816348332036, 'a', '01a2e1d4-ef4c-77bc-ae94-a4efc09c421f', '192.0.2.2:36412', '2027-01-04 17:52:38.22057+00', '2027-01-04 17:52:38.22057+00', '');
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (6, 4240816348332037, 'confirmed', '', false, 'a', '2027-01-04 15:52:38.230039+00', '["001-01:0x0000501", "001-01:0x0000502"]', NULL, '', 'stopped', 9, false, '2027-01-04 17:52:38.225504+00', '[{"cell": "001-01:0x0000501", "broadcasts": 6}, {"cell": "001-01:0x0000502", "broadcasts": 7}]', 8, '2027-01-04 15:52:38.230039+00', NULL, '2027-01-04 16:52:38.225325+00', NULL, '2027-01-04 15:52:38.225039+00', '2027-01-04 17:52:38.225504+00', NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (1, 4240816348332033, 'confirmed', '', false, 'a', '2027-01-04 17:52:38.221934+00', '["001-01:0x0000101", "001-01:0x0000102"]', '["001-01:0x0000102"]', 'failure', '', 0, false, NULL, NULL, 1, '2027-01-04 17:52:38.221934+00', NULL, NULL, '["192.0.2.2"]', '2027-01-04 17:52:38.221677+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (1, 4240816348332034, 'failed', '', false, 'a', '2027-01-04 17:52:38.221934+00', NULL, NULL, '', '', 0, false, NULL, NULL, 1, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.221677+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (1, 4240816348332035, 'confirmed', '', false, 'a', '2027-01-04 17:52:38.221934+00', '["001-01:0x0000301", "001-01:0x0000302"]', NULL, '', 'stopped', 2, false, '2027-01-04 17:52:38.222992+00', '[{"cell": "001-01:0x0000301", "broadcasts": 6}, {"cell": "001-01:0x0000302", "broadcasts": 7}]', 1, '2027-01-04 17:52:38.221934+00', NULL, '2027-01-04 17:52:38.222848+00', NULL, '2027-01-04 17:52:38.221677+00', '2027-01-04 17:52:38.222992+00', NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (1, 4240816348332036, 'away', '', false, '', '2027-01-04 17:52:38.221677+00', NULL, NULL, '', 'away', 2, false, '2027-01-04 17:52:38.222848+00', NULL, 1, NULL, NULL, '2027-01-04 17:52:38.222848+00', NULL, '2027-01-04 17:52:38.221677+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (2, 4240816348332033, 'confirmed', '', false, 'a', '2027-01-04 17:52:38.223318+00', '["001-01:0x0000101", "001-01:0x0000102"]', NULL, '', '', 0, false, NULL, NULL, 3, '2027-01-04 17:52:38.223318+00', NULL, NULL, '["192.0.2.2"]', '2027-01-04 17:52:38.223182+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (2, 4240816348332034, 'pending', '', false, 'a', '2027-01-04 17:52:38.223182+00', NULL, NULL, '', '', 0, false, NULL, NULL, 3, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.223182+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (3, 4240816348332033, 'pending', '', false, 'a', '2027-01-04 17:52:38.223497+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.223497+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (3, 4240816348332034, 'pending', '', false, 'a', '2027-01-04 17:52:38.223497+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.223497+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (3, 4240816348332035, 'pending', '', false, 'a', '2027-01-04 17:52:38.223497+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.223497+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (3, 4240816348332036, 'away', '', false, '', '2027-01-04 17:52:38.223497+00', NULL, NULL, '', '', 0, false, NULL, NULL, 4, NULL, NULL, NULL, NULL, '2027-01-04 17:52:38.223497+00', NULL, NULL);
INSERT INTO public.site_outcomes (warning, site, result, reason, late, node, at, cells, lost_cells, lost_to, stop_result, stop_by, stop_late, stop_at, stop_cells, written_by, confirmed_at, cell_times, stop_order, addresses, written_order, answered_at, overrun_at) VALUES (5, 2310083834151960577, 'confirmed', '', false, 'a', '2027-01-04 17:52:38.224357+00', '["001-01:nr:0x000001001"]', NULL, '', 'silent', 7, false, '2027-01-04 17:52:38.224357+00', NULL, 6, '2027-01-04 17:52:38.224357+00', NULL, '2027-01-04 17:52:38.224153+00', NULL, '2027-01-04 17:51:38.223966+00', NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (2310083834151960577, '001-01:gnb24:1', '5G', '001-01:gnb24:1 5g', '["001-01:5gs:1"]', '2027-01-04 17:52:38.223808+00', '2027-01-04 17:52:38.223808+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (1157162320955179009, '001-01:ng-macro:1', '5G', '001-01:ng-macro:1 5g', '["001-01:5gs:1"]', '2027-01-04 17:52:38.223808+00', '2027-01-04 17:52:38.223808+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332037, '001-01:macro:5', 'Site 5', '001-01:macro:5 site 5', '["001-01:5"]', '2027-01-04 14:52:38.224898+00', '2027-01-04 14:52:38.224898+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332033, '001-01:macro:1', 'Site 1', '001-01:macro:1 site 1', '["001-01:1"]', '2027-01-04 17:52:38.22057+00', '2027-01-04 17:52:38.22057+00', 0, 1, '["001-01:0x0000102"]', '[{"at": "2027-01-04T17:52:38.221934Z", "kind": "failure", "cells": ["001-01:0x0000102"], "nodes": ["a"]}]', '[{"at": "2027-01-04T17:52:38.221934Z", "kind": "failure", "cells": ["001-01:0x0000102"]}]');
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332034, '001-01:macro:2', 'Site 2', '001-01:macro:2 site 2', '["001-01:1"]', '2027-01-04 17:52:38.22057+00', '2027-01-04 17:52:38.22057+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332035, '001-01:macro:3', 'Site 3', '001-01:macro:3 site 3', '["001-01:2"]', '2027-01-04 17:52:38.22057+00', '2027-01-04 17:52:38.22057+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.sites (key, id, name, search, tais, first_seen, described_at, restarts, failures, failed_cells, recent_reports, losses) VALUES (4240816348332036, '001-01:macro:4', 'Site 4', '001-01:macro:4 site 4', '["001-01:2"]', '2027-01-04 17:52:38.22057+00', '2027-01-04 17:52:38.22057+00', 0, 0, NULL, NULL, NULL);
INSERT INTO public.snapshots (digest, data) VALUES ('1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', '\x1f8b08000000000004ff04c0810000300800c17b83394c34e50cba1020a0060040f6f970010000ffffe9128e4631000000');
INSERT INTO public.snapshots (digest, data) VALUES ('51fe950356d3eb27535b0c2dd69db683fba915ced9791cdff8874a2dbee3d635', '\x1f8b08000000000004ff8cd0b10ac23010c6717c13f9e61472b159ee057c00c7d2216a09191ac16613df5d6e10e4124bc63fdc8f83ef30bd90ee60584b83255ec3edf96082410eeb02c62595e5285d42dac0d3f79030bf4dcb3a65a57bed49596965ddbfbfa3b2d2bdd62b2badacafffe6385473f9334c45e3d69a2be6ab1b7fa7deb3f3270000ffff64b956c5a9010000');
INSERT INTO public.ties (warning, request, role) VALUES (5, 7, 'stop');
INSERT INTO public.ties (warning, request, role) VALUES (6, 9, 'stop');
INSERT INTO public.ties (warning, request, role) VALUES (1, 1, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (1, 2, 'partial-stop');
INSERT INTO public.ties (warning, request, role) VALUES (2, 3, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (4, 5, 'refused');
INSERT INTO public.ties (warning, request, role) VALUES (6, 8, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (3, 4, 'start');
INSERT INTO public.ties (warning, request, role) VALUES (2, 4, 'replace');
INSERT INTO public.ties (warning, request, role) VALUES (5, 6, 'start');
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (3, '01a2e1d4-ef4f-7745-99ad-c13fccf618aa', 4370, 3, false, true, 'Replacing', 'replacing', 'en', NULL, NULL, false, 60, 10, '2027-01-04 17:52:38.223476+00', '2027-01-04 18:02:38.223497+00', '', NULL, 0, '2027-01-04 17:52:38.223497+00', NULL, NULL, NULL, NULL, 5, 3, '[{"away": 1, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 3, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, 'the identifier is not ETWS''s, but with no Concurrent indicator the warning goes out as ETWS (TS 23.041 9.3.32)', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', '[{"radio": "lte", "expires_at": "2027-01-04T18:02:38.223497Z"}]', NULL, false, NULL, false, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (4, '01a2e1d4-ef4f-79af-8386-0a063f2c62e4', 4370, 4, false, false, 'Refused', 'refused', 'en', NULL, NULL, true, 60, 0, '2027-01-04 17:52:38.223634+00', NULL, 'refused', '2027-01-04 17:52:38.223634+00', 5, NULL, NULL, NULL, NULL, NULL, 5, 1, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', NULL, NULL, false, NULL, false, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (5, '01a2e1d4-ef4f-7ebe-a208-76eacf0fcc0a', 4370, 5, false, false, 'Tsunami', 'tsunami', 'en', NULL, NULL, true, 60, 0, '2027-01-04 17:51:38.223966+00', NULL, 'stopped', '2027-01-04 17:52:38.224153+00', 7, '2027-01-04 17:52:38.223993+00', '2027-01-04 17:52:38.224357+00', NULL, NULL, NULL, 5, 4, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 1, "stop_pending": 0}]', '["001-01:5gs:9"]', '', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', NULL, NULL, false, NULL, false, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (1, '01a2e1d4-ef4d-7899-8acc-421e941d53d6', 4370, 1, false, true, 'Flood 洪水', 'flood洪水', 'en', NULL, '\x3028b8e38ce38e300140', true, 60, 0, '2027-01-04 17:52:38.221563+00', NULL, '', NULL, 0, '2027-01-04 17:52:38.221677+00', '2027-01-04 17:52:38.221934+00', '2027-01-04 17:52:38.221934+00', '2027-01-04 17:52:38.221934+00', '2027-01-04 17:52:38.222992+00', 5, 3, '[{"away": 1, "late": 0, "lost": 1, "failed": 1, "silent": 0, "pending": 0, "stopped": 1, "withheld": 0, "confirmed": 2, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', '[{"radio": "lte"}]', NULL, false, NULL, false, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (2, '01a2e1d4-ef4f-7268-b12c-9e147e66c278', 4370, 2, false, false, 'Replaced', 'replaced', 'en', NULL, NULL, false, 60, 10, '2027-01-04 17:52:38.223157+00', '2027-01-04 18:02:38.223182+00', 'replaced', '2027-01-04 17:52:38.223497+00', 4, '2027-01-04 17:52:38.223182+00', '2027-01-04 17:52:38.223318+00', '2027-01-04 17:52:38.223318+00', NULL, NULL, 5, 1, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 1, "stopped": 0, "withheld": 0, "confirmed": 1, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, 'the identifier is not ETWS''s, but with no Concurrent indicator the warning goes out as ETWS (TS 23.041 9.3.32)', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', NULL, NULL, false, NULL, false, NULL);
INSERT INTO public.warnings (key, id, message_id, serial_number, is_foreign, tracked, text, search, language, warning_type, coordinates, concurrent, repetition_period, broadcasts, received_at, expires_at, ending, ended_at, ended_by, last_sent_at, first_confirmed_at, last_confirmed_at, last_failed_at, last_stopped_at, revision, kinds, tallies, unknown_tais, unshowable, is_test, inventory, radios, missing, final, directory, gap, stop_sums) VALUES (6, '01a2e1d4-ef51-709a-9a8d-ff8042d29621', 4370, 7, false, false, 'Final', 'final', 'en', NULL, NULL, true, 60, 0, '2027-01-04 15:52:38.225039+00', NULL, 'stopped', '2027-01-04 16:52:38.225325+00', 9, '2027-01-04 17:52:38.225054+00', '2027-01-04 15:52:38.230039+00', '2027-01-04 15:52:38.230039+00', NULL, NULL, 6, 1, '[{"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 1, "withheld": 0, "confirmed": 1, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}, {"away": 0, "late": 0, "lost": 0, "failed": 0, "silent": 0, "pending": 0, "stopped": 0, "withheld": 0, "confirmed": 0, "stop_pending": 0}]', NULL, '', false, '1e0c0857c88850e23d9c0e75385630e04ac8a1834fd80a4f2a54d86c088e62b5', NULL, NULL, true, '51fe950356d3eb27535b0c2dd69db683fba915ced9791cdff8874a2dbee3d635', false, '{"stopped": 0, "unanswered": 1}');
SELECT pg_catalog.setval('public.gaps_key_seq', 1, true);
SELECT pg_catalog.setval('public.held_answers_key_seq', 1, true);
SELECT pg_catalog.setval('public.incidents_key_seq', 9, true);
ALTER TABLE ONLY public.cbc_links
    ADD CONSTRAINT cbc_links_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.cbgw_migrations
    ADD CONSTRAINT cbgw_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.cursors
    ADD CONSTRAINT cursors_pkey PRIMARY KEY (stream, epoch);
ALTER TABLE ONLY public.sites
    ADD CONSTRAINT enodebs_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.figures
    ADD CONSTRAINT figures_pkey PRIMARY KEY (warning);
ALTER TABLE ONLY public.gaps
    ADD CONSTRAINT gaps_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.held_answers
    ADD CONSTRAINT held_answers_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.site_incidents
    ADD CONSTRAINT incidents_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.site_links
    ADD CONSTRAINT links_pkey PRIMARY KEY (site, node);
ALTER TABLE ONLY public.moments
    ADD CONSTRAINT moments_pkey PRIMARY KEY (warning, at, kind);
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
ALTER TABLE ONLY public.snapshots
    ADD CONSTRAINT snapshots_pkey PRIMARY KEY (digest);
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
CREATE INDEX requests_received_at_idx1 ON public.requests USING btree (received_at) WHERE (cause <> ''::text);
CREATE INDEX requests_stored_at_idx ON public.requests USING btree (stored_at) WHERE cuts;
CREATE INDEX site_outcomes_site_warning_idx ON public.site_outcomes USING btree (site, warning) WHERE (result = 'silent'::text);
CREATE INDEX site_outcomes_stop_at_idx ON public.site_outcomes USING btree (stop_at) WHERE (stop_result = ANY (ARRAY['away'::text, 'pending'::text, 'silent'::text, 'failed'::text]));
CREATE INDEX site_outcomes_warning_idx ON public.site_outcomes USING btree (warning) WHERE (stop_result = ANY (ARRAY['away'::text, 'pending'::text, 'silent'::text, 'failed'::text]));
CREATE INDEX ties_request_idx ON public.ties USING btree (request);
CREATE INDEX warnings_coalesce_idx ON public.warnings USING btree (COALESCE(ended_at, expires_at));
CREATE INDEX warnings_ending_received_at_key_idx ON public.warnings USING btree (ending, received_at, key);
CREATE INDEX warnings_key_idx ON public.warnings USING btree (key) WHERE tracked;
CREATE INDEX warnings_message_id_serial_number_key_idx ON public.warnings USING btree (message_id, serial_number, key);
CREATE INDEX warnings_received_at_key_idx ON public.warnings USING btree (received_at, key);
CREATE INDEX warnings_received_at_key_idx1 ON public.warnings USING btree (received_at, key) WHERE (NOT final);
CREATE INDEX warnings_received_at_key_idx2 ON public.warnings USING btree (received_at, key) WHERE ((first_confirmed_at IS NULL) AND (ending <> 'refused'::text) AND (NOT is_foreign) AND (NOT is_test));
CREATE INDEX warnings_serial_number_idx ON public.warnings USING btree (serial_number);
