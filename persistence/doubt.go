package persistence

// The rule for doubt: a site may be on air until it has answered a Kill, and where answers may have been
// lost, a warning's outcome is not known. The conditions below are about a warning w and its outcome o.

// silences is the times about which a replica has reported nothing, because it died, is cut off, or
// lost its events with a restart. It may have warned its sites meanwhile. One that never returns is given up after a day.
const silences = `(
	SELECT node, ending, reported_until AS since, least(superseded_at, last_seen + interval '24 h') AS until
	FROM runs WHERE ending = 'superseded' OR ending = '' AND last_seen <= :alive_since
) s`

const (
	duringLife = `s.until > w.received_at AND s.since < coalesce(w.ended_at, w.expires_at, 'infinity')`

	// behindSilence holds where a replica that the site uses was silent before the warning ended there.
	behindSilence = `EXISTS (SELECT FROM ` + silences + ` JOIN site_links l ON l.node = s.node AND l.site = o.site
		WHERE ` + duringLife + ` AND s.since < coalesce(o.stop_order, 'infinity'))`

	// recordsLost holds where the replica of the first request r never reported on it, where a site that
	// has not confirmed is behind a silent replica, or where a stream lacks records of the warning's time.
	recordsLost = `(w.ending <> 'refused' AND NOT w.is_test AND (
		EXISTS (SELECT FROM ` + silences + ` WHERE s.node = r.node AND s.since < w.received_at AND s.until > w.received_at)
		OR EXISTS (SELECT FROM gaps s WHERE ` + duringLife + `)
		OR EXISTS (SELECT FROM ` + silences + ` WHERE ` + duringLife + `) AND EXISTS (
			SELECT FROM site_outcomes o WHERE o.warning = w.key AND o.result = 'away' AND ` + behindSilence + `)))`
)

const (
	// killUnanswered holds where a site may have the warning on air, and has not said that it stopped it.
	killUnanswered = `(o.stop_result IN ('away', 'pending', 'silent', 'failed') AND o.stop_at > :kills_owed_since
		AND ` + mayHaveStarted + ` AND ` + wouldStillRun + ` AND NOT ` + settledSince + `)`

	// A site that was sent the warning may have started it whatever it answered: some gNodeBs never name a cell.
	mayHaveStarted = `(o.result NOT IN ('', 'away', 'withheld') OR o.cells IS NOT NULL OR o.overrun_at IS NOT NULL OR ` + behindSilence + `)`

	// A site that was caught up runs a period longer, and one that started late as long again. No specification says when a primary notification ends.
	wouldStillRun = `(w.expires_at IS NULL OR w.warning_type IS NOT NULL
		OR w.expires_at + coalesce(o.overrun_at - w.received_at, '0') + w.repetition_period * interval '1 s' > :now)`

	// A site knows a warning only by its reference, so what it says of a later life holds for this one too.
	settledSince = `EXISTS (SELECT FROM warnings again JOIN site_outcomes said ON said.warning = again.key AND said.site = o.site
		WHERE (again.message_id, again.serial_number) = (w.message_id, w.serial_number) AND again.received_at > w.received_at
			AND (said.result = 'confirmed' OR said.stop_result IN ('stopped', 'idle')))`

	killAwaited = `(o.stop_result = 'pending' AND o.stop_at > :overdue OR o.stop_result = 'away' AND o.stop_at > :unread)`

	// unstopped holds where a site may still broadcast a warning that was stopped there.
	unstopped = `(` + killUnanswered + ` AND NOT ` + killAwaited + `)`
)

// unstoppedOutcomes is the rows, of every warning, for which unstopped holds.
const unstoppedOutcomes = `site_outcomes o JOIN warnings w ON w.key = o.warning WHERE ` + unstopped
