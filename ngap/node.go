package ngap

import (
	"fmt"
	"slices"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// NodeKind is the kind of a node that connects to an AMF.
type NodeKind uint8

// The kinds of node, in the order of TS 38.413 9.3.1.5. All but the first two
// bring Wi-Fi or fixed lines to the core, and have no cells.
const (
	GNB NodeKind = iota
	NgENB
	N3IWF
	TNGF
	TWIF
	WAGF
)

var nodeKindNames = []string{"gnb", "ng-enb", "n3iwf", "tngf", "twif", "w-agf"}

// String returns the kind's name in lower case, or its number.
func (k NodeKind) String() string { return ie.Name(k, nodeKindNames...) }

// MarshalText implements [encoding.TextMarshaler].
func (k NodeKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *NodeKind) UnmarshalText(text []byte) error {
	index := slices.Index(nodeKindNames, string(text))
	if index < 0 {
		return fmt.Errorf("ngap: unknown kind of node %q", text)
	}
	*k = NodeKind(index)
	return nil
}

// Node is a Global RAN Node ID.
type Node struct {
	PLMN ran.PLMN `json:"plmn"`
	Kind NodeKind `json:"kind"`
	// Bits is the length of Number: 22 to 32 for a gNodeB; 18, 20 or 21 for an
	// ng-eNB; 16 for an N3IWF or a W-AGF; 32 for a TNGF or a TWIF.
	Bits   uint8  `json:"bits"`
	Number uint32 `json:"number"`
}

// NodeOf returns the ID of a gNodeB or an ng-eNB. That of an eNodeB cannot be sent.
func NodeOf(site ran.SiteID) Node {
	switch site.Kind {
	case ran.GNodeB:
		return Node{site.PLMN, GNB, site.Bits, site.Number}
	case ran.NgENB:
		return Node{site.PLMN, NgENB, site.Bits, site.Number}
	default:
		return Node{}
	}
}

// Site returns the node's ID as that of a site, and false if it has no cells.
func (n Node) Site() (ran.SiteID, bool) {
	if n.Kind > NgENB {
		return ran.SiteID{}, false
	}
	kind := [...]ran.SiteKind{GNB: ran.GNodeB, NgENB: ran.NgENB}[n.Kind]
	return ran.SiteID{PLMN: n.PLMN, Kind: kind, Bits: n.Bits, Number: n.Number}, true
}

// The CHOICE has the kinds before TNGF. The later ones are IEs in its extension.
const (
	rootNodes        = int(TNGF)
	idFirstLaterNode = 240
)

// idLengths gives, for each kind but GNB, the alternatives of the CHOICE that holds its number.
var idLengths = [...][]uint8{NgENB: {20, 18, 21}, N3IWF: {16}, TNGF: {32}, TWIF: {32}, WAGF: {16}}

var nodeType = ie.Type[Node]{Read: readNode, Write: writeNode}

func readNode(r *ie.Reader) (n Node) {
	if index := int(r.Int(0, int64(rootNodes))); index < rootNodes {
		return readNodeOfKind(r, NodeKind(index))
	}
	later := r.Int(0, 65535) - idFirstLaterNode
	r.Int(0, int64(Notify))
	if later < 0 || later > int64(WAGF-TNGF) {
		r.NotUnderstood("its kind of node is from a later version")
	}
	r.Open(func() {
		n = readNodeOfKind(r, TNGF+NodeKind(later))
		r.End()
	})
	return n
}

func readNodeOfKind(r *ie.Reader, kind NodeKind) Node {
	if kind == GNB {
		return NodeOf(ie.GNBID.Read(r))
	}
	tail, lengths := r.Begin(), idLengths[kind]
	n := Node{PLMN: ie.PLMN.Read(r), Kind: kind, Bits: lengths[ie.Unmarked.Read(r, len(lengths))]}
	if kind >= TNGF && r.Bool() {
		r.NotUnderstood("no version defines an ID of another length")
	}
	n.Number = uint32(r.BitString(int(n.Bits)))
	r.Finish(tail)
	return n
}

func writeNode(w *per.Writer, n Node) {
	switch {
	case n.Kind > WAGF:
		w.Fail(fmt.Errorf("kind of node %v is %w", n.Kind, per.ErrRange))
	case n.Kind < TNGF:
		ie.Unmarked.Write(w, int(n.Kind), rootNodes)
		writeNodeOfKind(w, n)
	default:
		ie.Unmarked.Write(w, rootNodes, rootNodes)
		w.Int(idFirstLaterNode+int64(n.Kind-TNGF), 0, 65535)
		w.Int(int64(Reject), 0, int64(Notify))
		w.Open(func() { writeNodeOfKind(w, n) })
	}
}

func writeNodeOfKind(w *per.Writer, n Node) {
	if site, _ := n.Site(); n.Kind == GNB {
		ie.GNBID.Write(w, site)
		return
	}
	lengths := idLengths[n.Kind]
	index := slices.Index(lengths, n.Bits)
	if index < 0 {
		w.Fail(fmt.Errorf("no %v has an ID of %d bits", n.Kind, n.Bits))
		return
	}
	ie.Begin(w)
	ie.PLMN.Write(w, n.PLMN)
	ie.Unmarked.Write(w, index, len(lengths))
	if n.Kind >= TNGF {
		w.Bool(false) // the size is extensible
	}
	w.BitString(uint64(n.Number), int(n.Bits))
}

// siteType is a Global RAN Node ID where only a node with cells makes sense.
var siteType = ie.Type[ran.SiteID]{
	Read: func(r *ie.Reader) ran.SiteID {
		node := readNode(r)
		site, ok := node.Site()
		if !ok {
			r.NotUnderstood("a node of kind " + node.Kind.String() + " has no cells")
		}
		return site
	},
	Write: func(w *per.Writer, site ran.SiteID) {
		if site.Kind != ran.GNodeB && site.Kind != ran.NgENB {
			w.Fail(fmt.Errorf("%v is not the ID of a gNodeB or an ng-eNB", site))
		}
		writeNode(w, NodeOf(site))
	},
}
