package inventory

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

// A column with more or longer values than these holds measures or names, and no category.
const (
	maxCategories     = 32
	maxCategoryLength = 64
)

// outOfService lists values that show a column to be a status, whatever its heading, as [letters] gives them.
var outOfService = []string{
	"inactive", "deactivated", "disabled", "locked", "down", "offline", "offair", "outofservice", "notinservice",
	"planned", "underconstruction", "decommissioned", "dismantled", "retired", "removed", "deleted",
}

// A tally counts the values of a column that was passed over, to find whether it sorts the rows into kinds.
// It takes in the whole file, since an export often has one kind after another.
type tally struct {
	column
	categories []category
}

type category struct {
	text string
	rows int
}

// tallies are in the order of their columns.
type tallies []tally

// count takes in a row, and drops the columns that turn out to hold no category.
func (ts tallies) count(fields []string) tallies {
	for i := 0; i < len(ts) && ts[i].index < len(fields); {
		if ts[i].add(fields[ts[i].index]) {
			i++
		} else {
			ts = slices.Delete(ts, i, i+1)
		}
	}
	return ts
}

func (t *tally) add(text string) bool {
	for i := range t.categories {
		if t.categories[i].text == text {
			t.categories[i].rows++
			return true
		}
	}
	t.categories = append(t.categories, category{strings.Clone(text), 1})
	return len(t.categories) <= maxCategories && len(text) <= maxCategoryLength
}

// rows counts those whose value matches.
func (t tally) rows(match func(text string) bool) (count int) {
	for _, c := range t.categories {
		if match(c.text) {
			count += c.rows
		}
	}
	return count
}

// mostly reports whether more than half of the values that are given match.
func (t tally) mostly(match func(text string) bool) bool {
	return 2*t.rows(match) > t.rows(func(text string) bool { return text != "" })
}

func (t tally) varies() bool {
	return t.rows(func(text string) bool { return !strings.EqualFold(text, t.categories[0].text) }) > 0
}

func (t tally) commonestFirst() []category {
	return slices.SortedStableFunc(slices.Values(t.categories), func(a, b category) int { return cmp.Compare(b.rows, a.rows) })
}

// values lists the commonest for a message.
func (t tally) values() string {
	const shown = 6
	var list []string
	for _, c := range t.commonestFirst() {
		list = append(list, fmt.Sprintf("%q in %s", c.text, count(c.rows, "row")))
	}
	return "(" + shorten(list, shown) + ")"
}

// doubts names the columns that would change the count of cells. Of the rows that were tallied, nrRows were taken for NR.
func (ts tallies) doubts(l *layout, served []ran.PLMN, nrRows int) (doubts []doubt) {
	for i, t := range ts {
		switch {
		case t.namesOtherRadios(l, nrRows):
			doubts = append(doubts, l.passedOverDoubt(columns.Radio, t.column, "names radios "+t.values()))
		case !t.varies():
		case t.hints(columns.Status) && !t.says(saysDate) && !t.mostly(isRadio) || t.rows(isOutOfService) > 0:
			d := l.passedOverDoubt(columns.Status, t.column, "may say which cells count "+t.values())
			d.remedy[0].InService = []string{t.likeliestInService()}
			doubts = append(doubts, d)
		case l.has(columns.PLMN) || l.has(columns.MNC):
		case t.rows(func(text string) bool { return isServed(served, text) }) > 0:
			doubts = append(doubts, l.passedOverDoubt(columns.PLMN, t.column, "names several networks "+t.values()))
		case i > 0 && t.followsMCC(ts[i-1], served):
			d := l.passedOverDoubt(columns.MNC, t.column, "may name several networks "+t.values())
			d.remedy = slices.Insert(d.remedy, 0, l.choose(columns.MCC, ts[i-1].column))
			doubts = append(doubts, d)
		}
	}
	return doubts
}

// namesOtherRadios reports whether the column would skip a row that was counted, or move it to the other radio.
func (t tally) namesOtherRadios(l *layout, nrRows int) bool {
	rowsOf := func(r radio) int { return t.rows(func(text string) bool { return radioNamed(text) == r }) }
	return t.mostly(isRadio) && (rowsOf(otherRadio) > 0 || !l.has(columns.Radio) && (rowsOf(nrRadio) > nrRows || rowsOf(ngENBRadio) > 0))
}

func isRadio(text string) bool { return radioNamed(text) != unknownRadio }

func isOutOfService(text string) bool { return slices.Contains(outOfService, letters(text)) }

func (t tally) likeliestInService() string {
	denials := []string{"false", "no", "n", "0"}
	if t.says(saysNot) {
		denials = []string{"true", "yes", "y", "1"}
	}
	for _, c := range t.commonestFirst() {
		if !isOutOfService(c.text) && !slices.Contains(denials, letters(c.text)) && (c.text == "" || safeInSetting.MatchString(c.text)) {
			return c.text
		}
	}
	return "VALUE"
}

func isServed(served []ran.PLMN, text string) bool {
	return slices.ContainsFunc(served, func(plmn ran.PLMN) bool { return letters(plmn.String()) == letters(text) })
}

// followsMCC reports whether the column has the gateway's MNC, straight after one that mostly has its MCC.
func (t tally) followsMCC(before tally, served []ran.PLMN) bool {
	equals := func(digits string) func(string) bool {
		return func(text string) bool {
			return text != "" && strings.TrimLeft(text, "0") == strings.TrimLeft(digits, "0")
		}
	}
	return before.index+1 == t.index && slices.ContainsFunc(served, func(plmn ran.PLMN) bool {
		mcc, mnc, _ := strings.Cut(plmn.String(), "-")
		return before.mostly(equals(mcc)) && t.rows(equals(mnc)) > 0
	})
}
