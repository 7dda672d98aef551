package fold

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestASearchFindsWhatAPersonMeans(t *testing.T) {
	for text, search := range map[string]string{
		"Move to higher ground.\r\nDo not drive.": "ground. do not",
		"Évacuez la zone côtière":                 "EVACUEZ LA ZONE COTIERE",
		"Sơ tán khẩn cấp":                         "so tan khan cap",
		"Straße gesperrt":                         "strasse",
		"Don’t use the “north” road – it is shut": `don't use the "north" road - it`,
		"震度５強 ＡＢＣ":                                "震度5強abc",
		"ｶﾞｽ漏れ":                                   "ガス",
		"緊急地震速報\n強い揺れ":                            "速報強い",
		"تَحْذِيـــر عَاجِل":                      "تحذير عاجل",
		"אַזְהָרָה":                               "אזהרה",
		"soft\u00adhyphen and\u00a0space":         "softhyphen and space",
	} {
		if !strings.Contains(String(text), String(search)) {
			t.Errorf("%q, folded to %q, does not hold %q", text, String(text), String(search))
		}
	}
}

func TestAMarkThatMakesAnotherWordStays(t *testing.T) {
	for one, other := range map[string]string{"ガス": "カス", "कुल": "कल", "ป่า": "ปา", "a b": "ab"} {
		if String(one) == String(other) {
			t.Errorf("%q and %q are both %q", one, other, String(one))
		}
	}
}

func TestPostgresCanStoreTheResult(t *testing.T) {
	if got := String("a\x00b\xffc"); !utf8.ValidString(got) || strings.ContainsRune(got, 0) {
		t.Errorf("got %q", got)
	}
}
