package config

import (
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"cbgw/internal/config/columns"
)

// codePage takes the names that web browsers know.
func codePage(field *encoding.Encoding) value {
	parse := func(name string) (encoding.Encoding, error) {
		found, err := htmlindex.Get(name)
		if err != nil {
			return nil, fmt.Errorf("%.40q is not an encoding such as windows-1252, windows-1251, gbk, shift_jis or utf-16le", name)
		}
		return found, nil
	}
	return scalar(field, "NAME", parse, func(e encoding.Encoding) string {
		name, _ := htmlindex.Name(e) // whatever Get returns has one
		return name
	})
}

// namedColumns is a list in which each item is checked against those before it.
func namedColumns(field *[]columns.Choice) value {
	v := list(field, "FIELD=HEADING|NUMBER", columns.Parse)
	v.set = func(text string) (err error) {
		*field, err = columns.Add(*field, text)
		return err
	}
	return v
}
