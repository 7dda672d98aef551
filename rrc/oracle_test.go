package rrc_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"regexp"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
	"cbgw/rrc"
)

// oracleValue is an RRC message under its ASN.1 names, less their release suffixes.
type oracleValue struct {
	Message struct {
		C1 struct {
			Paging *struct {
				ETWS string `json:"etws-Indication"`
				V890 struct {
					V920 struct {
						CMAS string `json:"cmas-Indication"`
					} `json:"nonCriticalExtension"`
				} `json:"nonCriticalExtension"`
			}
			SystemInformation struct {
				CriticalExtensions struct {
					SystemInformation struct {
						Blocks []struct{ SIB10, SIB11, SIB12 *oracleBlock } `json:"sib-TypeAndInfo"`
					}
				}
			}
		}
	}
}

type oracleBlock struct {
	MessageIdentifier, SerialNumber, WarningType, Dummy                    vectors.Hex
	WarningMessageSegment, DataCodingScheme, WarningAreaCoordinatesSegment vectors.Hex
	WarningMessageSegmentType                                              string
	WarningMessageSegmentNumber                                            uint8
}

func (b *oracleBlock) reference() cbs.Reference {
	return cbs.Reference{
		MessageID:    cbs.MessageID(binary.BigEndian.Uint16(b.MessageIdentifier)),
		SerialNumber: cbs.SerialNumber(binary.BigEndian.Uint16(b.SerialNumber)),
	}
}

func (b *oracleBlock) segment() rrc.Segment {
	s := rrc.Segment{
		Reference: b.reference(),
		Number:    b.WarningMessageSegmentNumber,
		Last:      b.WarningMessageSegmentType == "lastSegment",
		Data:      b.WarningMessageSegment,
	}
	if b.DataCodingScheme != nil {
		s.DCS = optional.Of(cbs.DCS(b.DataCodingScheme[0]))
	}
	return s
}

func oracleMessage(t *testing.T, raw json.RawMessage) rrc.Message {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(regexp.MustCompile(`-[rv]\d+"`).ReplaceAll(raw, []byte(`"`))))
	decoder.DisallowUnknownFields()
	var value oracleValue
	if err := decoder.Decode(&value); err != nil {
		t.Fatal(err)
	}
	c1 := value.Message.C1
	if p := c1.Paging; p != nil {
		return &rrc.Paging{ETWS: p.ETWS == "true", CMAS: p.V890.V920.CMAS == "true"}
	}
	var si rrc.SystemInformation
	for _, choice := range c1.SystemInformation.CriticalExtensions.SystemInformation.Blocks {
		if b := choice.SIB10; b != nil {
			warningType := cbs.WarningType(binary.BigEndian.Uint16(b.WarningType))
			si.SIB10 = optional.Of(rrc.SIB10{Reference: b.reference(), WarningType: warningType, Dummy: b.Dummy})
		}
		if b := choice.SIB11; b != nil {
			si.SIB11 = optional.Of(rrc.SIB11{Segment: b.segment()})
		}
		if b := choice.SIB12; b != nil {
			si.SIB12 = optional.Of(rrc.SIB12{Segment: b.segment(), Coordinates: b.WarningAreaCoordinatesSegment})
		}
	}
	return &si
}

func TestOracle(t *testing.T) {
	for _, v := range vectors.Oracle(t, vectors.BCCH, vectors.PCCH) {
		t.Run(v.Name, func(t *testing.T) {
			value := oracleMessage(t, v.Value)
			wantDecodes(t, v.Bytes, value)
			if got, err := rrc.Append([]byte("kept"), value); err != nil || string(got) != "kept"+string(v.Bytes) {
				t.Errorf("got %x, %v\nwant %x after the prefix", got, err, []byte(v.Bytes))
			}
			wantDecodes(t, append(v.Bytes, 0, 0xff), value)
		})
	}
}
