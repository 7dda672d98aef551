package gateway_test

import (
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/optional"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func TestTooManyRequestsAreRefusedButStopsAreNot(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxRequestRate = 1 })
	l.enb(1, 1).Abort()
	cbc := l.cbc()
	for serial := cbs.SerialNumber(0); ; serial++ {
		cause := is[*sbcap.WriteReplaceWarningResponse](t, cbc.ask(warning(serial))).Cause
		if cause == sbcap.CauseMMECapacityExceeded && serial >= 10 {
			break
		} else if cause != accepted || serial == 500 {
			t.Fatalf("request %d: %v", serial, cause)
		}
	}
	for serial := range cbs.SerialNumber(30) {
		cbc.stop(&sbcap.StopWarningRequest{Reference: reference(serial)})
	}
}

func TestTooManyLiveWarningsAreRefusedUntilOneStops(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxLiveWarnings = 2 })
	e, cbc := l.enb(1, 1), l.cbc()
	e.Abort()
	cbc.write(warning(1), accepted)
	cbc.write(warning(2), accepted)
	l.awaitMetric("cbgw_live_warnings", 2)
	cbc.write(warning(3), sbcap.CauseMMEMemoryExceeded)
	reload := warning(2)
	reload.ENB = optional.Of(e.id)
	cbc.write(reload, accepted)

	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1)})
	l.awaitMetric("cbgw_live_warnings", 1)
	cbc.write(warning(3), accepted)
}

func TestTooManyENodeBsFailSetupButKnownOnesReturn(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxENodeBs = 1 })
	l.enb(1, 1).Abort()
	extra := l.association(2)
	defer extra.Abort()
	same(t, is[*s1ap.S1SetupFailure](t, extra.setUp(1)).Cause, s1ap.CauseControlProcessingOverload)
	l.enb(1, 1)
}

func TestAssociationsPastALimitAreDropped(t *testing.T) {
	l := newLab(t, func(c *config.Config) { c.MaxPendingENodeBs, c.MaxCBCs = 1, 1 })
	for number := range uint32(2) { // one that has set up holds no place
		is[*s1ap.ResetAcknowledge](t, l.enb(number, 1).ask(&s1ap.Reset{Cause: s1ap.CauseOMIntervention}))
	}
	mute := l.association(3)
	defer mute.Abort()
	l.association(4).isDropped()

	first := l.cbc()
	l.cbc().isDropped()
	first.write(warning(1), accepted)
}

func TestAFloodFromOneENodeBWaitsInItsOwnAssociation(t *testing.T) {
	l := newLab(t)
	rogue, good, cbc := l.enb(1, 2), l.enb(2, 1), l.cbc()
	const flood = 20_000 // minutes' worth, at the rate that it is read
	for range flood {
		rogue.confirm(9)
	}
	cbc.write(warning(1), accepted)
	good.gets(1)
	good.confirm(1)
	l.awaitMetric(`cbgw_enodeb_outcomes_total{procedure="write",result="confirmed"}`, 1)
	if read := l.metric(`cbgw_protocol_errors_total{interface="s1ap"}`); read <= 0 || read >= flood {
		t.Errorf("%v of %d messages were read", read, flood)
	}
}
