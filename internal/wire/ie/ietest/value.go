package ietest

import (
	"encoding/binary"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

// Value is a message as a test vector gives it in JSON.
type Value struct {
	Kind      ie.Kind
	Procedure ie.ProcedureCode
	ies       map[ie.ID]Node
}

// ParseValue reads a vector's value. The test fails at its end unless every IE was taken.
func ParseValue(t *testing.T, raw json.RawMessage) Value {
	t.Helper()
	var root Node
	if err := json.Unmarshal(raw, &root.v); err != nil {
		t.Fatal(err)
	}
	kind, pdu := root.Choice()
	v := Value{
		Kind:      ie.Kind(slices.Index([]string{"initiatingMessage", "successfulOutcome", "unsuccessfulOutcome"}, kind)),
		Procedure: Int[ie.ProcedureCode](pdu.Field("procedureCode")),
		ies:       map[ie.ID]Node{},
	}
	for container, key := range map[string]string{"protocolIEs": "value", "protocolExtensions": "extensionValue"} {
		for _, field := range List(pdu.Field("value").Field(container), func(n Node) Node { return n }) {
			v.ies[Int[ie.ID](field.Field("id"))] = field.Field(key)
		}
	}
	t.Cleanup(func() {
		if len(v.ies) > 0 {
			t.Errorf("IEs that no field was compared with: %v", v.ies)
		}
	})
	return v
}

// Take returns an IE's value, which is absent if the message lacks the IE.
func (v Value) Take(id ie.ID) Node {
	defer delete(v.ies, id)
	return v.ies[id]
}

// Reference takes the two IEs with these ids.
func (v Value) Reference(id, serial ie.ID) cbs.Reference {
	return cbs.Reference{MessageID: Bits[cbs.MessageID](v.Take(id)), SerialNumber: Bits[cbs.SerialNumber](v.Take(serial))}
}

// Node is part of a value. What is absent converts to a zero value.
type Node struct{ v any }

// Present reports whether there is a value.
func (n Node) Present() bool { return n.v != nil }

// Field returns the component whose name, in lower case, begins with one of the
// prefixes. The protocols spell most names differently.
func (n Node) Field(prefixes ...string) Node {
	components, _ := n.v.(map[string]any)
	for name, v := range components {
		for _, prefix := range prefixes {
			if strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix)) {
				return Node{v}
			}
		}
	}
	return Node{}
}

// Choice returns the name and value of a CHOICE's alternative.
func (n Node) Choice() (string, Node) {
	alternatives, _ := n.v.(map[string]any)
	for name, v := range alternatives {
		return name, Node{v}
	}
	return "", Node{}
}

// Text returns a character string, or an enumerated value's name.
func (n Node) Text() string {
	s, _ := n.v.(string)
	return s
}

// Octets returns an OCTET STRING.
func (n Node) Octets() []byte {
	if !n.Present() {
		return nil
	}
	return Hex(n.Text())
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Int returns an INTEGER.
func Int[T unsigned](n Node) T {
	f, _ := n.v.(float64)
	return T(f)
}

// Bits returns a string of up to eight octets as a number.
func Bits[T unsigned](n Node) T {
	b := append(make([]byte, 8), n.Octets()...)
	return T(binary.BigEndian.Uint64(b[len(b)-8:]))
}

// Enum returns a conversion of an enumerated value to its place among names.
func Enum[T unsigned](names ...string) func(Node) T {
	return func(n Node) T { return T(slices.Index(names, n.Text())) }
}

// Maybe converts a value if it is present.
func Maybe[T any](n Node, convert func(Node) T) optional.Value[T] {
	if !n.Present() {
		return optional.Value[T]{}
	}
	return optional.Of(convert(n))
}

// List converts the items of a SEQUENCE OF.
func List[T any](n Node, convert func(Node) T) []T {
	var list []T
	items, _ := n.v.([]any)
	for _, item := range items {
		list = append(list, convert(Node{item}))
	}
	return list
}

// PLMN returns a PLMN identity.
func (n Node) PLMN() ran.PLMN { return ran.PLMN(n.Octets()) }

// TAI returns a TAI, bare or wrapped in a SEQUENCE.
func (n Node) TAI() ran.TAI {
	if wrapped := n.Field("tai"); wrapped.Present() {
		n = wrapped
	}
	return ran.TAI{PLMN: n.Field("plmn").PLMN(), TAC: Bits[ran.TAC](n.Field("tac"))}
}

// ECGI returns a cell's identity.
func (n Node) ECGI() ran.ECGI {
	return ran.ECGI{PLMN: n.Field("plmn").PLMN(), Cell: Bits[ran.CellID](n.Field("cell")) >> 4}
}

// ENBID returns a Global eNB ID.
func (n Node) ENBID() ran.ENBID {
	name, number := n.Field("enb").Choice()
	form := map[string]struct {
		kind    ran.ENBKind
		padding int
	}{
		"macroENB-ID": {ran.MacroENB, 4}, "homeENB-ID": {ran.HomeENB, 4},
		"short-macroENB-ID": {ran.ShortMacroENB, 6}, "long-macroENB-ID": {ran.LongMacroENB, 3},
	}[name]
	return ran.ENBID{PLMN: n.Field("plmn").PLMN(), Kind: form.kind, Number: Bits[uint32](number) >> form.padding}
}

// Area returns a Warning Area List.
func (n Node) Area() ran.Area {
	return ran.Area{
		Cells: List(n.Field("cell"), Node.CGI),
		TAIs:  List(n.Field("tracking"), func(n Node) ran.TrackingArea { return n.TAI().TrackingArea() }),
		EAIs:  List(n.Field("emergency"), Bits[ran.EAI]),
	}
}

// Report returns a 4G scheduled, completed or cancelled area list.
func (n Node) Report() ran.Report {
	return n.report(func(n Node) ran.TrackingArea { return n.TAI().TrackingArea() })
}

// Diagnostics returns a Criticality Diagnostics IE.
func (n Node) Diagnostics() ie.Diagnostics {
	criticality := Enum[ie.Criticality]("reject", "ignore", "notify")
	return ie.Diagnostics{
		Procedure:   Maybe(n.Field("procedureCode"), Int[ie.ProcedureCode]),
		Trigger:     Maybe(n.Field("triggering"), Enum[ie.Kind]("initiating-message", "successful-outcome")),
		Criticality: Maybe(n.Field("procedureCriticality"), criticality),
		IEs: List(n.Field("iE-CriticalityDiagnostics", "iEsCriticalityDiagnostics"), func(n Node) ie.IEDiagnostic {
			return ie.IEDiagnostic{
				Criticality: criticality(n.Field("iECriticality")),
				ID:          Int[ie.ID](n.Field("iE-ID")),
				Error:       Enum[ie.TypeOfError]("not-understood", "missing")(n.Field("typeOfError")),
			}
		}),
	}
}
