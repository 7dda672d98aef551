package inventory

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"cbgw/internal/config/columns"
)

// knownHeadings lists the headings that are taken for each field unasked, as [plain]
// gives them, the likeliest first. For any other, the operator names the column.
var knownHeadings = [columns.Fields][]string{
	columns.PLMN:    {"plmn", "plmnid", "mccmnc"},
	columns.MCC:     {"mcc"},
	columns.MNC:     {"mnc", "net"},
	columns.TAC:     {"tac", "trackingareacode", "trackingarea", "area"},
	columns.Cell:    {"eci", "cell", "cellid", "cellidentity", "ci", "cid", "localcellid"},
	columns.NCI:     {"nci"},
	columns.ENB:     {"enb", "enbid", "enodeb", "enodebid", "enbgnb", "enbgnbid"},
	columns.GNB:     {"gnb", "gnbid", "gnodeb", "gnodebid"},
	columns.GNBBits: {"gnbbits", "gnbidlength", "gnblength"},
	columns.Radio:   {"radio", "rat", "technology"},
	columns.Name:    {"name", "cellname", "sitename"},
	columns.EAI:     {"eai", "eais", "emergencyarea", "emergencyareaid"},
	columns.Lat:     {"lat", "latitude"},
	columns.Lon:     {"lon", "longitude", "long", "lng"},
}

// hints match the [words] of a heading that may hold a field. A hint alone
// proves nothing: it chooses the columns whose values are looked at, or that a refusal suggests.
var hints = [columns.Fields]*regexp.Regexp{
	columns.MCC:  regexp.MustCompile(`\bmcc\b|country`),
	columns.MNC:  regexp.MustCompile(`\bmnc\b|network`),
	columns.TAC:  regexp.MustCompile(`\b[tl]ac\b|tracking`),
	columns.ENB:  regexp.MustCompile(`site|node|[eg] ?nb|bts|station`),
	columns.Cell: regexp.MustCompile(`cell ?id(entity)?\b|\b[en]?ci\b|\bcid\b`),
	columns.EAI:  regexp.MustCompile(`\beais?\b|emergency ?area`),
	columns.Lat:  regexp.MustCompile(`\blat\b|latitud`),
	columns.Lon:  regexp.MustCompile(`\b(lon|long|lng)\b|longitud`),
	columns.Status: regexp.MustCompile(strings.Join([]string{
		`status|\w ?state\b|active|on ?air|in ?(service|use)\b|operational|^(is |cell )?(enabled|disabled|locked|barred|deleted|live)$`,
		`statut|estado|stato|zustand|aktiv|état|статус|状态|状態`,
		`^(tech\pL*|system|operator|operator name)$`, // with values that only the operator can tell, such as L and G
	}, "|")),
}

var (
	physicalCell = regexp.MustCompile(`phy|pci`) // a physical cell ID is a radio's code, and repeats across a network
	saysHex      = regexp.MustCompile(`\bhex|\b0x\b| h$|base 16|(16|十六)[进進]`)
	saysTAC      = regexp.MustCompile(`\btac\b`)
	saysID       = regexp.MustCompile(`(site|\bid|siteid|nodeid|\bno|number)$`)
	saysDate     = regexp.MustCompile(`date|time\b`)
	saysNot      = regexp.MustCompile(`inactive|disabled|locked|barred|deleted`)
	// The specifications' own terms, which nobody uses for a label.
	exactTerm = regexp.MustCompile(`\b(eci|tac)\b`)
	camelHump = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func notAlphanumeric(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// words returns a heading's words in lower case, with a space between them.
func words(heading string) string {
	spaced := camelHump.ReplaceAllString(width.Fold.String(heading), "$1 $2")
	return strings.Join(strings.FieldsFunc(strings.ToLower(spaced), notAlphanumeric), " ")
}

// letters reduces a heading or a keyword to its letters and digits, in lower case.
func letters(s string) string {
	return strings.Map(func(r rune) rune {
		if notAlphanumeric(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(s))
}

// plain is like letters, but also drops a remark in brackets.
func plain(s string) string {
	if i := strings.IndexAny(s, "([（"); i > 0 {
		s = s[:i]
	}
	return letters(s)
}
