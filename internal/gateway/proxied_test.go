package gateway_test

import (
	"testing"

	"cbgw/optional"
	"cbgw/s1ap"
)

// An Error Indication that names no warning would fail the older one.
func TestAProxyFailsTheWarningThatItDropped(t *testing.T) {
	l := newLab(t)
	proxy, cbc := l.enb(1, 1), l.cbc()
	cbc.write(warning(1), accepted)
	cbc.write(warning(2), accepted)
	proxy.gets(1)
	proxy.gets(2)
	proxy.send(&s1ap.ErrorIndication{
		Diagnostics: s1ap.Diagnostics{Procedure: optional.Of(s1ap.ProcedureWriteReplaceWarning)},
		MessageID:   optional.Of(reference(2).MessageID), SerialNumber: optional.Of(reference(2).SerialNumber),
	})
	proxy.confirm(1)
	for _, result := range []string{"failed", "confirmed"} {
		l.awaitMetric(`cbgw_enodeb_outcomes_total{procedure="write",result="`+result+`"}`, 1)
	}
}
