// Package each converts lists item by item.
package each

// Of returns convert's result for each item, and nil for no items.
func Of[From, To any](items []From, convert func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
