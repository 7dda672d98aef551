package cbs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// MessageID gives the source and type of a message (TS 23.041 9.4.1.2.2).
type MessageID uint16

// TriggerID is the identifier of the geo-fencing [Trigger].
const TriggerID MessageID = 4400

// Class is the kind of warning that a [MessageID] stands for.
type Class uint8

// The classes of TS 23.041 table 9.4.1.2.2-1. Where the regional systems name
// an identifier differently, the CMAS name is used.
const (
	ClassOther             Class = iota // outside the warning range
	ClassEarthquake                     // ETWS
	ClassTsunami                        // ETWS
	ClassEarthquakeTsunami              // ETWS
	ClassETWSTest                       // ETWS
	ClassETWSOther                      // ETWS: other emergencies, and future ones
	ClassPresidential                   // EU-Alert level 1, KPAS class 0
	ClassExtreme                        // EU-Alert level 2
	ClassSevere                         // EU-Alert level 3
	ClassAmber                          // child abduction
	ClassMonthlyTest                    // the required monthly test
	ClassExercise                       // an exercise
	ClassOperator                       // for the operator's own use
	ClassPublicSafety                   // EU-Alert level 4
	ClassLocalTest                      // a state or local test
	ClassTrigger                        // the geo-fencing trigger, never shown
	ClassEPWS                           // for devices with no user interface
	ClassEPWSTest                       // a test for those devices
	ClassEUInfo                         // EU-Info
	ClassReserved                       // in the warning range, and not to be sent
)

var classNames = [...]string{
	ClassOther:             "other",
	ClassEarthquake:        "earthquake",
	ClassTsunami:           "tsunami",
	ClassEarthquakeTsunami: "earthquake-tsunami",
	ClassETWSTest:          "etws-test",
	ClassETWSOther:         "etws-other",
	ClassPresidential:      "presidential",
	ClassExtreme:           "extreme",
	ClassSevere:            "severe",
	ClassAmber:             "amber",
	ClassMonthlyTest:       "monthly-test",
	ClassExercise:          "exercise",
	ClassOperator:          "operator",
	ClassPublicSafety:      "public-safety",
	ClassLocalTest:         "local-test",
	ClassTrigger:           "geofencing-trigger",
	ClassEPWS:              "epws",
	ClassEPWSTest:          "epws-test",
	ClassEUInfo:            "eu-info",
	ClassReserved:          "reserved",
}

// identifiers is table 9.4.1.2.2-1 from 4352 on, in order: each row runs up to
// the next.
var identifiers = [...]struct {
	first MessageID
	class Class
}{
	{4352, ClassEarthquake},
	{4353, ClassTsunami},
	{4354, ClassEarthquakeTsunami},
	{4355, ClassETWSTest},
	{4356, ClassETWSOther},
	{4360, ClassReserved},
	{4370, ClassPresidential},
	{4371, ClassExtreme},
	{4373, ClassSevere},
	{4379, ClassAmber},
	{4380, ClassMonthlyTest},
	{4381, ClassExercise},
	{4382, ClassOperator},
	{4383, ClassPresidential},
	{4384, ClassExtreme},
	{4386, ClassSevere},
	{4392, ClassAmber},
	{4393, ClassMonthlyTest},
	{4394, ClassExercise},
	{4395, ClassOperator},
	{4396, ClassPublicSafety},
	{4398, ClassLocalTest},
	{4400, ClassTrigger},
	{4401, ClassEPWS},
	{4411, ClassEPWSTest},
	{4412, ClassEPWS},
	{4422, ClassEPWSTest},
	{4423, ClassReserved},
	{6400, ClassEUInfo},
	{6401, ClassOther},
}

// Class returns the kind of warning that id stands for.
func (id MessageID) Class() Class {
	class := ClassOther
	for _, row := range identifiers {
		if id < row.first {
			break
		}
		class = row.class
	}
	return class
}

// IsETWS reports whether id belongs to the Earthquake and Tsunami Warning System.
func (id MessageID) IsETWS() bool {
	return 4352 <= id && id <= 4359 || 4412 <= id && id <= 4422
}

// IsAdditionalLanguage reports whether id carries a translation, which a
// handset may filter by language.
func (id MessageID) IsAdditionalLanguage() bool {
	return 4383 <= id && id <= 4395 || id == 4397 || id == 4399
}

// AdditionalLanguage returns the identifier under which a translation of id's
// warning is sent. Only the CMAS identifiers have one.
func (id MessageID) AdditionalLanguage() (MessageID, bool) {
	switch {
	case 4370 <= id && id <= 4382:
		return id + 13, true
	case id == 4396 || id == 4398:
		return id + 1, true
	}
	return 0, false
}

// MessageID returns the lowest identifier of the class. [ClassOther] and
// [ClassReserved] have none that may be sent as a warning.
func (c Class) MessageID() (MessageID, bool) {
	if c != ClassOther && c != ClassReserved {
		for _, row := range identifiers {
			if row.class == c {
				return row.first, true
			}
		}
	}
	return 0, false
}

// IsTest reports whether the class is a test or an exercise, which an ordinary
// handset does not show.
func (c Class) IsTest() bool {
	return c == ClassETWSTest || c == ClassMonthlyTest || c == ClassExercise ||
		c == ClassLocalTest || c == ClassEPWSTest
}

// String returns the name that [ParseClass] reads, such as "public-safety".
func (c Class) String() string {
	if int(c) < len(classNames) {
		return classNames[c]
	}
	return strconv.Itoa(int(c))
}

// ParseClass returns the class with the given name, in either case.
func ParseClass(name string) (Class, error) {
	i := slices.Index(classNames[:], strings.ToLower(name))
	if i < 0 {
		warnings := classNames[ClassEarthquake:ClassReserved]
		return 0, fmt.Errorf("unknown class %q: want one of %s", name, strings.Join(warnings, ", "))
	}
	return Class(i), nil
}

// MarshalText implements [encoding.TextMarshaler].
func (c Class) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Class) UnmarshalText(text []byte) error {
	class, err := ParseClass(string(text))
	if err == nil {
		*c = class
	}
	return err
}
