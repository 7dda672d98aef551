package send

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/each"
	"cbgw/internal/emulator/cbc"
	"cbgw/optional"
	"cbgw/ran"
)

// A Radio is a kind of site, under the name that --radio gives it.
type Radio ran.SiteKind

// The radios.
const (
	LTE   = Radio(ran.ENodeB)
	NgENB = Radio(ran.NgENB)
	NR    = Radio(ran.GNodeB)
)

var radioNames = [...][]string{LTE: {"lte", "4g", "enb"}, NgENB: {"ng-enb"}, NR: {"nr", "5g", "gnb"}}

// ParseRadio reads "lte", "nr" or "ng-enb".
func ParseRadio(s string) (Radio, error) {
	i := slices.IndexFunc(radioNames[:], func(names []string) bool { return slices.Contains(names, strings.ToLower(s)) })
	if i < 0 {
		return 0, errors.New("want lte, nr or ng-enb")
	}
	return Radio(i), nil
}

func (r Radio) String() string { return radioNames[r][0] }

// MarshalText implements [encoding.TextMarshaler].
func (r Radio) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// ParseTAI is [ran.ParseTrackingArea], but a code too large for 4G needs no mark.
func ParseTAI(s string) (ran.TrackingArea, error) {
	area, err := ran.ParseTrackingArea(s)
	if wide, wideErr := ran.ParseTAI5G(s); err != nil && wideErr == nil {
		return wide.TrackingArea(), nil
	}
	return area, err
}

// ParseCell is [ran.ParseCGI], but an identity too large for LTE needs no mark.
func ParseCell(s string) (ran.CGI, error) {
	cell, err := ran.ParseCGI(s)
	if wide, wideErr := ran.ParseNCGI(s); err != nil && wideErr == nil {
		return wide.CGI(), nil
	}
	return cell, err
}

// A Selection is what the flags say about where a request applies.
type Selection struct {
	Radios   []Radio // with none, that of Site, or else LTE
	TAIs     []ran.TrackingArea
	Cells    []ran.CGI
	EAIs     []ran.EAI
	Site     optional.Value[ran.SiteID]
	TestFlag bool
}

func (s Selection) radios() []Radio {
	if len(s.Radios) == 0 {
		return []Radio{Radio(s.Site.Or(ran.SiteID{}).Kind)}
	}
	return slices.Compact(slices.Sorted(slices.Values(s.Radios)))
}

func (s Selection) hasArea() bool { return len(s.TAIs)+len(s.Cells)+len(s.EAIs) > 0 }

// audiences shares the selection out among its radios. A radio that is left
// with none of a list is an error, since no area would mean everywhere.
func (s Selection) audiences() (all []cbc.Audience, err error) {
	radios := s.radios()
	if site, ok := s.Site.Get(); ok && !slices.Equal(radios, []Radio{Radio(site.Kind)}) {
		return nil, fmt.Errorf("site %v is reached by --radio %v alone", site, Radio(site.Kind))
	}
	if i := slices.IndexFunc(s.TAIs, isFiveG); i >= 0 && slices.Equal(radios, []Radio{LTE}) {
		return nil, fmt.Errorf("tracking area %v is of 5G: give --radio nr or ng-enb", s.TAIs[i])
	}
	if i := slices.IndexFunc(s.Cells, isNR); i >= 0 && !slices.Contains(radios, NR) {
		return nil, fmt.Errorf("cell %v is of NR: give --radio nr", s.Cells[i])
	}
	for _, radio := range radios {
		a := cbc.Audience{Kind: ran.SiteKind(radio), TAIs: s.taisOf(radio), Cells: s.cellsOf(radio), EAIs: s.EAIs, Site: s.Site, TestFlag: s.TestFlag}
		switch everyNgENB := radio == NgENB && !s.hasArea() && !s.Site.Present() && !s.TestFlag; {
		case len(a.TAIs) == 0 && len(s.TAIs) > 0:
			return nil, fmt.Errorf("--tai has no tracking area for %v: 4G's are written 001-01:7, and 5G's 001-01:5gs:7", radio)
		case len(a.Cells) == 0 && len(s.Cells) > 0:
			return nil, fmt.Errorf("--cell has no cell for %v: LTE's are written 001-01:0x101, and NR's 001-01:nr:0x101", radio)
		case everyNgENB && radios[0] != LTE:
			return nil, errors.New("a request for every ng-eNB is also one for every eNodeB: give an area, or --radio lte,ng-enb")
		case !everyNgENB:
			all = append(all, a)
		}
	}
	return all, nil
}

func isFiveG(tai ran.TrackingArea) bool { return tai.FiveG }

func isNR(cell ran.CGI) bool { return cell.NR }

// taisOf gives unmarked codes to every radio, unless LTE is among them and 5G has its own.
func (s Selection) taisOf(radio Radio) (tais []ran.TrackingArea) {
	apart := s.radios()[0] == LTE && slices.ContainsFunc(s.TAIs, isFiveG)
	for _, tai := range s.TAIs {
		if !apart || tai.FiveG == (radio != LTE) {
			tai.FiveG = radio != LTE
			tais = append(tais, tai)
		}
	}
	return tais
}

// cellsOf takes unmarked cells for LTE's, unless NR is the only radio.
func (s Selection) cellsOf(radio Radio) (cells []ran.CGI) {
	onlyNR := s.radios()[0] == NR
	for _, cell := range s.Cells {
		if cell.NR = cell.NR || onlyNR; cell.NR == (radio == NR) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// StopFlags returns the flags that select, for a Stop, all that s does.
func (s Selection) StopFlags() (words []string) {
	radios := s.radios()
	if radios[0] == NgENB && !s.hasArea() {
		radios = slices.Insert(radios, 0, LTE) // a Stop cannot name the site
	}
	if !slices.Equal(radios, []Radio{LTE}) {
		words = appendFlag(words, "--radio", radios)
	}
	words = appendFlag(words, "--tai", s.TAIs)
	words = appendFlag(words, "--cell", s.Cells)
	return appendFlag(words, "--eai", s.EAIs)
}

func appendFlag[T fmt.Stringer](words []string, flag string, values []T) []string {
	if len(values) == 0 {
		return words
	}
	return append(words, flag, strings.Join(each.Of(values, T.String), ","))
}
