package geojson

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// nearWGS84 are the systems of longitude and latitude that differ from WGS 84
// by less than the grid on air, by their EPSG codes and usual names.
var nearWGS84 = strings.Fields(`
	4326 4979 crs84 crs84h wgs84 wgs1984 worldgeodeticsystem1984
	4269 4152 4617 4759 6318 crs83 nad83 nad1983 northamerican1983
	4258 4937 4171 4619 etrs89 etrs1989 rgf93 sweref99
	4283 7844 4167 gda94 gda2020 nzgd2000
	4612 6668 4490 4737 3824 jgd2000 jgd2011 cgcs2000 twd97
	4674 4148 sirgas2000 hartebeesthoek94`)

// spellings find the code or name in a URN, a URL, a PROJ string or an Esri name.
var spellings = []*regexp.Regexp{
	regexp.MustCompile(`epsg\b.*\b(\d{4,})\b`),
	regexp.MustCompile(`^epsg_?(\d+)$`),
	regexp.MustCompile(`\b(crs:?8[34]h?)/?$`),
	regexp.MustCompile(`\+proj=(?:longlat|latlong)\b.*\+datum=(\w+)`),
	regexp.MustCompile(`^gcs_(\w+)$`),
}

// checkSystem judges the "crs" member of the GeoJSON of 2008.
func checkSystem(crs json.RawMessage) error {
	if isNull(crs) {
		return nil
	}
	name := scalar(crs)
	var described struct {
		Properties struct{ Name, Code, URN, Href json.RawMessage }
	}
	if json.Unmarshal(crs, &described) == nil {
		p := described.Properties
		name = cmp.Or(scalar(p.Name), scalar(p.Code), scalar(p.URN), scalar(p.Href), name)
	}

	key := strings.ToLower(name)
	for _, spelling := range spellings {
		if match := spelling.FindStringSubmatch(key); match != nil {
			key = match[1]
			break
		}
	}
	if !slices.Contains(nearWGS84, squeeze(key)) {
		return fmt.Errorf("the coordinate system is %.80q: export it as WGS 84 (EPSG:4326)", name)
	}
	return nil
}

// scalar returns a string's text, or else the value as it is written. Null gives "".
func scalar(value json.RawMessage) string {
	var s string
	if json.Unmarshal(value, &s) != nil {
		return string(value)
	}
	return strings.TrimSpace(s)
}

// squeeze keeps a name's letters and digits, in lower case.
func squeeze(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
