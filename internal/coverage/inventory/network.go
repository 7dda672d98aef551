package inventory

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

// skipError marks a row that is in order, and none of the gateway's business.
type skipError string

func (e skipError) Error() string { return string(e) }

// networks finds which of the gateway's networks a row means, though a spreadsheet has dropped its leading zeros.
type networks struct {
	served []ran.PLMN
	// The row before nearly always has the same.
	lastText [3]string
	last     ran.PLMN
}

var inTwoParts = regexp.MustCompile(`^(\d{1,3}) *[-–_/: ] *(\d{1,3})$`)

func (n *networks) find(plmn, mcc, mnc string) (ran.PLMN, error) {
	text := [3]string{plmn, mcc, mnc}
	if text == n.lastText && n.last != (ran.PLMN{}) {
		return n.last, nil
	}
	find := n.candidates
	if len(n.served) == 0 {
		find = asWritten
	}
	meant, err := find(plmn, mcc, mnc)
	if plmn == "" {
		plmn = strings.Trim(mcc+"-"+mnc, "-")
	}
	switch {
	case err != nil:
		return ran.PLMN{}, err
	case len(meant) == 0:
		return ran.PLMN{}, skipError(fmt.Sprintf("network %.20q is not in --plmn", plmn))
	case len(meant) > 1:
		return ran.PLMN{}, fmt.Errorf(`network %.20q could be %v or %v: give it in full, in a column "plmn"`, plmn, meant[0], meant[1])
	}
	n.lastText, n.last = text, meant[0]
	return n.last, nil
}

// asWritten reads a network with no list to choose from. It puts back as few zeros as it can.
func asWritten(plmn, mcc, mnc string) ([]ran.PLMN, error) {
	const mccDigits, mncDigits = 3, 2
	pad := func(digits string, size int) string { return strings.Repeat("0", max(0, size-len(digits))) + digits }
	if parts := inTwoParts.FindStringSubmatch(plmn); parts != nil {
		mcc, mnc = parts[1], parts[2]
	} else if plmn != "" {
		plmn = pad(plmn, mccDigits+mncDigits)
		mcc, mnc = plmn[:mccDigits], plmn[mccDigits:]
	} else if mcc+mnc == "" {
		mcc, mnc = "001", "01"
	}
	network, err := ran.ParsePLMN(pad(mcc, mccDigits) + "-" + pad(mnc, mncDigits))
	if err != nil || mcc == "" || mnc == "" {
		return nil, fmt.Errorf("network %.20q: want an MCC and an MNC, as in 001-01", mcc+"-"+mnc)
	}
	return []ran.PLMN{network}, nil
}

func (n *networks) candidates(plmn, mcc, mnc string) ([]ran.PLMN, error) {
	if parts := inTwoParts.FindStringSubmatch(width.Fold.String(plmn)); parts != nil {
		return n.byParts(parts[1], parts[2], true)
	}
	switch {
	case plmn != "":
		number, err := parseWhole("network", plmn, columns.Decimal, 20)
		if err != nil {
			return nil, fmt.Errorf("network %.20q: want an MCC and an MNC, as in 001-01", plmn)
		}
		return n.matching(func(mcc, mnc string) (alike, exact bool) {
			return sameNumber(mcc+mnc, number), mcc+mnc == plmn
		}), nil
	case mcc+mnc != "":
		// Zeros that are still there show that none were dropped.
		return n.byParts(mcc, mnc, strings.HasPrefix(mcc, "0") || strings.HasPrefix(mnc, "0"))
	}
	return n.served, nil
}

func (n *networks) byParts(mccText, mncText string, zerosKept bool) ([]ran.PLMN, error) {
	country, err := parseWhole("MCC", mccText, columns.Decimal, 10)
	if err != nil {
		return nil, fmt.Errorf("MCC %.20q: want three digits", mccText)
	}
	network, err := parseWhole("MNC", mncText, columns.Decimal, 10)
	if err != nil {
		return nil, fmt.Errorf("MNC %.20q: want two or three digits", mncText)
	}
	return n.matching(func(mcc, mnc string) (alike, exact bool) {
		return sameNumber(mcc, country) && sameNumber(mnc, network), zerosKept && mnc == mncText
	}), nil
}

// matching returns the network that matches exactly, or else all that are alike.
func (n *networks) matching(match func(mcc, mnc string) (alike, exact bool)) (found []ran.PLMN) {
	for _, plmn := range n.served {
		mcc, mnc, _ := strings.Cut(plmn.String(), "-")
		switch alike, exact := match(mcc, mnc); {
		case alike && exact:
			return []ran.PLMN{plmn}
		case alike:
			found = append(found, plmn)
		}
	}
	return found
}

func sameNumber(digits string, n uint64) bool { return digits == fmt.Sprintf("%0*d", len(digits), n) }
