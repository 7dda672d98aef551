package ngap

import (
	"errors"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

var (
	restartIndication = ie.Indication(ProcedurePWSRestartIndication, "PWSRestartIndication")
	failureIndication = ie.Indication(ProcedurePWSFailureIndication, "PWSFailureIndication")
)

// PWSRestartIndication tells the AMF of cells that work again and hold no
// warnings (TS 38.413 9.2.8.5).
type PWSRestartIndication struct {
	Cells []ran.CGI   `json:"cells"` // 1 to 16384 NR cells of a gNodeB, or 1 to 256 LTE cells of an ng-eNB
	Site  ran.SiteID  `json:"site"`
	TAIs  []ran.TAI5G `json:"tais"`           // 1 to 2048
	EAIs  []ran.EAI   `json:"eais,omitempty"` // up to 256
}

func (*PWSRestartIndication) form() *ie.Form { return restartIndication }

func (m *PWSRestartIndication) ies(t *ie.Table) {
	cellListForRestart.Mandatory(t, Reject, &m.Cells)
	globalSiteID.Mandatory(t, Reject, &m.Site)
	taiListForRestart.Mandatory(t, Reject, &m.TAIs)
	eaiListForRestart.Optional(t, Reject, &m.EAIs)
	t.Inconsistent(checkRadio(m.Site, m.Cells))
}

// PWSFailureIndication tells the AMF of cells that cannot broadcast warnings
// (TS 38.413 9.2.8.6).
type PWSFailureIndication struct {
	Cells []ran.CGI  `json:"cells"` // as in [PWSRestartIndication]
	Site  ran.SiteID `json:"site"`
}

func (*PWSFailureIndication) form() *ie.Form { return failureIndication }

func (m *PWSFailureIndication) ies(t *ie.Table) {
	failedCellList.Mandatory(t, Reject, &m.Cells)
	globalSiteID.Mandatory(t, Reject, &m.Site)
	t.Inconsistent(checkRadio(m.Site, m.Cells))
}

var errOtherRadio = errors.New("its cells are not of its site's radio")

func checkRadio(site ran.SiteID, cells []ran.CGI) error {
	if isNR(cells) != (site.Kind == ran.GNodeB) {
		return errOtherRadio
	}
	return nil
}

func isNR(cells []ran.CGI) bool { return len(cells) > 0 && cells[0].NR }

// The cells of one site are a CHOICE of an LTE list and an NR one.
var (
	siteCellLists = [...]ie.Type[[]ran.CGI]{ie.List(ie.LTECell, ie.MaxRestartCells), ie.List(ie.NRCell, ie.MaxNRCells)}
	siteCellsType = ie.Type[[]ran.CGI]{
		Read: func(r *ie.Reader) []ran.CGI { return siteCellLists[ie.Unmarked.Read(r, len(siteCellLists))].Read(r) },
		Write: func(w *per.Writer, cells []ran.CGI) {
			radio := 0
			if isNR(cells) {
				radio = 1
			}
			ie.Unmarked.Write(w, radio, len(siteCellLists))
			siteCellLists[radio].Write(w, cells)
		},
	}
)
