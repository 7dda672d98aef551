package station

import (
	"errors"

	"cbgw/rrc"
	"cbgw/translate"
)

// air is a warning cut to fit a radio.
type air interface {
	// encode makes one transmission of each notification: what wakes handsets, then the SIBs.
	encode() (primary, secondary []pdu, err error)
}

type pdu struct {
	channel rrc.Channel
	octets  []byte
}

type lteAir translate.Air

func (a lteAir) encode() (primary, secondary []pdu, err error) {
	page, pageErr := rrc.Append(nil, &a.Paging)
	primary, primaryErr := transmission(page, a.Primary)
	secondary, err = transmission(page, a.Segments)
	return primary, secondary, errors.Join(pageErr, primaryErr, err)
}

type nrAir translate.NRAir

func (a nrAir) encode() (primary, secondary []pdu, err error) {
	page := []byte{byte(a.ShortMessage)}
	primary, primaryErr := transmission(page, a.Primary)
	secondary, err = transmission(page, a.Segments)
	return primary, secondary, errors.Join(primaryErr, err)
}

func transmission[SI any, M interface {
	*SI
	rrc.Message
}](page []byte, sibs []SI) ([]pdu, error) {
	pdus := []pdu{{rrc.PCCH, page}}
	for i := range sibs {
		sib, err := rrc.Append(nil, M(&sibs[i]))
		if err != nil {
			return nil, err
		}
		pdus = append(pdus, pdu{rrc.BCCH, sib})
	}
	return pdus, nil
}
