package project

import (
	"context"
	"slices"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/ran"
)

func (b *batch) applyEvents(ctx context.Context, events *queue.Batch) error {
	from, fresh := b.hear(events)
	if !fresh {
		return nil
	}
	for _, event := range events.Events {
		var err error
		switch at := b.timeOr(event.At); {
		case event.Refusal != nil:
			err = b.applyRefusal(ctx, event.Refusal, events.Replica)
		case event.Outcome != nil:
			err = b.applyAnswers(ctx, answers{event.Outcome, from.Node, at})
		case event.Link != nil:
			b.applyLink(event.Link, from, at)
		case event.CBC != nil:
			b.linkCBC(event.CBC, from, at)
		case event.PWS != nil:
			b.applyPWS(event.PWS, from, at)
		case event.Gap != nil:
			b.gaps = append(b.gaps, &persistence.Gap{
				Kind: persistence.GapReplaced, Stream: string(jobsStream), Since: event.Gap.Since, Until: at, At: at, Detail: postgres.Storable(event.Gap.Reason),
			})
		case event.Shutdown:
			from.Ending = runShutDown
		}
		if err != nil {
			return err
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) applyLink(event *queue.Link, from *run, at time.Time) {
	s := b.linkSite(event, from, at)
	gone := event.Change == queue.Disconnected && b.linkUp(s, b.now) == nil
	change := b.wentDark(at)
	if !gone {
		change = b.setUp(at, b.linkedSince(s, b.now))
	}
	for _, w := range b.tracked {
		// News of a link's end can be stored after a job that came later: the site was away for that job.
		if gone && later(w.expectedAt, w.LastSentAt).After(at) {
			b.edit(w, s.Key, func(o *outcome) bool { return wasAway(o, at) })
		}
		if w.Ending == "" && (gone || event.Change == queue.Connected) && s.FirstSeen.Before(at) && w.footprint.RemainsAt(&s.routing) {
			b.edit(w, s.Key, change)
		}
		serves := func(tai ran.TrackingArea) bool { return slices.Contains(s.TAIs, tai) }
		if w.Ending == "" && w.Kinds.Has(s.Key.Kind()) && slices.ContainsFunc(w.UnknownTAIs, serves) {
			w.UnknownTAIs, b.changedWarnings[w.Key] = slices.DeleteFunc(w.UnknownTAIs, serves), w
		}
	}
}

// wentDark returns the edit for a site that has lost its last link. Its cells stay confirmed, since it may be broadcasting still.
func (b *batch) wentDark(at time.Time) func(*outcome) bool {
	return func(o *outcome) bool {
		if len(onAir(o)) > 0 {
			b.note(o, persistence.MomentWentDark, at)
		}
		return false
	}
}

// setUp returns the edit for a site's Setup. What it confirmed before the oldest of its links began is lost, until catch-up sends it again.
func (b *batch) setUp(at, linkedSince time.Time) func(*outcome) bool {
	return func(o *outcome) bool {
		lost := loseToSetup(o, linkedSince)
		if lost && at.Equal(linkedSince) {
			b.note(o, persistence.MomentReturned, at)
		}
		return lost
	}
}

func (b *batch) applyPWS(event *queue.PWSReport, from *run, at time.Time) {
	loss, fresh := b.notePWS(event, from, at)
	if !fresh {
		return
	}
	// The cells of a site behind a concentrator were confirmed by the concentrator.
	confirmer := event.Site
	if event.Via != (ran.SiteID{}) {
		confirmer = event.Via
	}
	s := b.site(confirmer, at)
	b.noteLoss(s, loss)
	for _, w := range b.tracked {
		if w.Ending == "" {
			b.edit(w, s.Key, func(o *outcome) bool { return lose(o, loss) })
		}
	}
}
