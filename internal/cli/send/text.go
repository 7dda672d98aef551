package send

import (
	"errors"
	"regexp"
	"strings"

	"cbgw/internal/cbc"
	"cbgw/translate/showable"
)

// capAlert matches the namespace of the Common Alerting Protocol, or its root
// element with the identifier that every alert has.
var capAlert = regexp.MustCompile(`(?s)urn:oasis:names:tc:emergency:cap|<(\w+:)?alert[\s>].*<(\w+:)?identifier>`)

// fitText returns the text that is to go on air, and notes any change.
func (p *Plan) fitText(text, language string) (string, error) {
	if strings.HasPrefix(text, "<") && capAlert.MatchString(text) {
		return "", errors.New("the text is a CAP alert, and handsets would show its XML: " +
			"give only the words to show, such as its <description>, with --class and --geojson; or give the alert to a CBC that reads CAP")
	}
	if language != "" {
		if err := showable.CheckLanguage(language); err != nil {
			return "", err
		}
	}
	fitted, err := cbc.FitPunctuation(text, language)
	if err == nil && fitted != text {
		p.Notes = append(p.Notes, "typographic punctuation or invisible marks made the text too long, so the punctuation was made plain and the marks were dropped")
	}
	return fitted, err
}
