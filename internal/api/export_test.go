package api

import (
	"maps"
	"slices"
)

// Routes lists the paths under Prefix.
func Routes() []string { return slices.Sorted(maps.Keys(new(server).routes())) }
