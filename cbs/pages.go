package cbs

import (
	"errors"
	"fmt"
)

// CB data (TS 23.041 9.4.2.2.5) is a page count, then for each page 82 octets
// and the number of them that are not padding.
const (
	pageSize = 82
	maxPages = 15
)

type page struct {
	octets [pageSize]byte
	used   int
}

func marshalPages(pages []page) []byte {
	content := make([]byte, 0, 1+len(pages)*(pageSize+1))
	content = append(content, byte(len(pages)))
	for _, p := range pages {
		content = append(content, p.octets[:]...)
		content = append(content, byte(p.used))
	}
	return content
}

// parsePages returns the used part of every whole page, and the first fault.
func parsePages(content []byte) (pages [][]byte, err error) {
	if len(content) == 0 || content[0] == 0 {
		return nil, errors.New("CB data has no pages")
	}
	count, rest := int(content[0]), content[1:]
	if whole := len(rest) / (pageSize + 1); whole < count {
		err = fmt.Errorf("CB data is cut short: its page count is %d, which takes %d octets, but it has %d",
			count, 1+count*(pageSize+1), len(content))
		count = whole
	}
	for i := range count {
		used := int(rest[pageSize])
		if used > pageSize && err == nil {
			err = fmt.Errorf("CB data page %d claims %d octets: a page holds %d", i+1, used, pageSize)
		}
		pages = append(pages, rest[:min(used, pageSize)])
		rest = rest[pageSize+1:]
	}
	return pages, err
}
