package persistence

// These conditions are about an outcome o of a warning w.
const (
	// killUnanswered holds where a site may have the warning on air, and has not said that it stopped it.
	killUnanswered = `(o.stop_result IN ('away', 'pending', 'silent', 'failed') AND o.stop_at > :kills_owed_since
		AND ` + mayHaveStarted + ` AND ` + wouldStillRun + ` AND NOT ` + settledSince + `)`

	// A site that did not answer the write may have started it. Only a restart is sure to have ended it.
	mayHaveStarted = `(o.result IN ('silent', 'pending') OR o.cells IS NOT NULL)
		AND (o.lost_to = 'restart' AND o.lost_cells @> o.cells) IS NOT true`

	// A site that was caught up runs a period longer. No specification says when a primary notification ends.
	wouldStillRun = `(w.expires_at IS NULL OR w.warning_type IS NOT NULL OR w.expires_at + w.repetition_period * interval '1 s' > :now)`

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
